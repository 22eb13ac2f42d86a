# One batch on a Ray cluster that lives only as long as the batch does. It needs the KubeRay operator (1.6 or later),
# the image, auth_token in the secret "arrowlp", and a ReadWriteMany claim "arrowlp-models" with the models in it.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: arrowlp-batch
  annotations:
    ray.io/overwrite-container-cmd: "true" # `arrowlp node` instead of `ray start`
spec:
  entrypoint: arrowlp batch /models --out /models/results
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    # The operator asks the head how the job is doing. Without the token it would never see it end.
    authOptions: { mode: token, secretName: arrowlp }
    headGroupSpec:
      rayStartParams: {}
      template:
        spec:
          automountServiceAccountToken: false
          securityContext: &user { runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001 }
          volumes: &volumes [{ name: models, persistentVolumeClaim: { claimName: arrowlp-models } }]
          containers:
            - name: ray-head
              image: arrowlp:0.1.0
              command: [arrowlp, node, --head, --ip, $(POD_IP), --cpus, "0", --jobs-port, "8265"]
              env:
                - &token
                  name: RAY_AUTH_TOKEN
                  valueFrom: { secretKeyRef: { name: arrowlp, key: auth_token } }
                - &token-mode { name: RAY_AUTH_MODE, value: token }
                - name: POD_IP
                  valueFrom: { fieldRef: { fieldPath: status.podIP } }
              ports:
                - { name: gcs-server, containerPort: 6379 }
                - { name: dashboard, containerPort: 8265 }
              resources: { requests: { cpu: "1", memory: 8Gi }, limits: { memory: 8Gi } }
              securityContext: &unprivileged { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
              readinessProbe: &check { exec: { command: [arrowlp, node, --check] }, timeoutSeconds: 10 }
              livenessProbe: &patient-check { <<: *check, initialDelaySeconds: 120, failureThreshold: 12 }
              volumeMounts: &mounts [{ name: models, mountPath: /models }]
    workerGroupSpecs:
      - groupName: workers
        replicas: 2
        minReplicas: 0
        maxReplicas: 100
        rayStartParams: {}
        template:
          spec:
            automountServiceAccountToken: false
            securityContext: *user
            volumes: *volumes
            containers:
              - name: ray-worker
                image: arrowlp:0.1.0
                # KubeRay sets FQ_RAY_IP to the head's name.
                command: [arrowlp, node, --join, "$(FQ_RAY_IP):6379"]
                env: [*token, *token-mode]
                resources: { limits: { cpu: "4", memory: 8Gi } }
                securityContext: *unprivileged
                readinessProbe: *check
                livenessProbe: *patient-check
                volumeMounts: *mounts
  submitterPodTemplate:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: *user
      containers:
        - name: submitter
          image: arrowlp:0.1.0
          env: [*token, *token-mode]
          securityContext: *unprivileged
