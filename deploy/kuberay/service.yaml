# The API on a Ray cluster of its own. It needs the KubeRay operator (1.6 or later), the image, and this secret:
#
#   kubectl create secret generic arrowlp --from-literal=auth_token=... --from-literal=ARROWLP_TOKENS=ann:...
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: arrowlp
  annotations:
    ray.io/overwrite-container-cmd: "true" # `arrowlp node` instead of `ray start`
spec:
  rayVersion: "2.61.0"
  authOptions: { mode: token, secretName: arrowlp }
  headGroupSpec:
    rayStartParams: {}
    template:
      metadata: &member
        labels: { arrowlp/cluster: service }
      spec:
        automountServiceAccountToken: false
        securityContext: &user { runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001 }
        containers:
          - name: ray-head
            image: arrowlp:0.1.0
            command: [arrowlp, node, --head, --ip, $(POD_IP), --cpus, "0"]
            env:
              - &token
                name: RAY_AUTH_TOKEN
                valueFrom: { secretKeyRef: { name: arrowlp, key: auth_token } }
              - name: POD_IP
                valueFrom: { fieldRef: { fieldPath: status.podIP } }
            ports: [{ name: gcs-server, containerPort: 6379 }]
            resources: { requests: { cpu: "1", memory: 4Gi }, limits: { memory: 4Gi } }
            securityContext: &unprivileged { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
            readinessProbe: &check { exec: { command: [arrowlp, node, --check] }, timeoutSeconds: 10 }
            livenessProbe: &patient-check { <<: *check, initialDelaySeconds: 120, failureThreshold: 12 }
  workerGroupSpecs:
    - groupName: workers
      replicas: 2
      minReplicas: 0
      maxReplicas: 100
      rayStartParams: {}
      template:
        metadata: *member
        spec:
          automountServiceAccountToken: false
          securityContext: *user
          containers:
            - name: ray-worker
              image: arrowlp:0.1.0
              # It holds a worker for each CPU of its limit.
              command: [arrowlp, node, --join, "arrowlp-head-svc:6379"]
              env: [*token]
              resources: { limits: { cpu: "4", memory: 8Gi } }
              securityContext: *unprivileged
              readinessProbe: *check
              livenessProbe: *patient-check
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: arrowlp
spec:
  replicas: 1 # the job store has one owner
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: arrowlp }
  template:
    metadata:
      labels: { app.kubernetes.io/name: arrowlp, arrowlp/cluster: service }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # else the Service below would set ARROWLP_PORT
      terminationGracePeriodSeconds: 40
      securityContext: { runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001 }
      containers:
        - name: service
          image: arrowlp:0.1.0
          command: [arrowlp, node, --join, "arrowlp-head-svc:6379", --cpus, "0", --, arrowlp, serve]
          env:
            - { name: RAY_AUTH_TOKEN, valueFrom: { secretKeyRef: { name: arrowlp, key: auth_token } } }
            - { name: ARROWLP_TOKENS, valueFrom: { secretKeyRef: { name: arrowlp, key: ARROWLP_TOKENS } } }
            - { name: ARROWLP_HOST, value: 0.0.0.0 }
            - { name: ARROWLP_DATA_DIR, value: /data }
          ports: [{ name: http, containerPort: 8000 }]
          resources: { requests: { cpu: "1", memory: 8Gi }, limits: { memory: 8Gi } }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          startupProbe: { httpGet: { path: /healthz, port: http }, periodSeconds: 5, failureThreshold: 72 }
          livenessProbe: { httpGet: { path: /healthz, port: http }, timeoutSeconds: 10 }
          readinessProbe: { httpGet: { path: /readyz, port: http }, timeoutSeconds: 10 }
          volumeMounts:
            - { name: jobs, mountPath: /data }
            - { name: object-store, mountPath: /dev/shm }
      volumes:
        - { name: jobs, persistentVolumeClaim: { claimName: arrowlp-jobs } }
        - { name: object-store, emptyDir: { medium: Memory } }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: arrowlp-jobs
spec:
  accessModes: [ReadWriteOnce]
  resources: { requests: { storage: 50Gi } }
---
apiVersion: v1
kind: Service
metadata:
  name: arrowlp
spec:
  selector: { app.kubernetes.io/name: arrowlp }
  ports: [{ name: http, port: 8000, targetPort: http }]
---
# Ray's ports are open to the cluster's own pods alone. Only the API's is open to others.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: arrowlp
spec:
  podSelector:
    matchLabels: { arrowlp/cluster: service }
  policyTypes: [Ingress]
  ingress:
    - from: [{ podSelector: { matchLabels: { arrowlp/cluster: service } } }]
    - ports: [{ port: http }]
