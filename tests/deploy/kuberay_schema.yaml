# The fields of ray.io/v1 that the manifests use. No package ships KubeRay's own schema, so this follows its API
# reference. The pod templates, which are most of it, are checked against Kubernetes' own schema.
$defs:
  count: { type: integer, minimum: 0 }
  parameters: { type: object, additionalProperties: { type: string } }
  template: { type: object, required: [spec] }
  RayCluster:
    type: object
    additionalProperties: false
    required: [headGroupSpec]
    properties:
      rayVersion: { type: string }
      authOptions:
        type: object
        additionalProperties: false
        properties:
          mode: { enum: [disabled, token] }
          secretName: { type: string }
      headGroupSpec:
        type: object
        additionalProperties: false
        required: [rayStartParams, template]
        properties:
          rayStartParams: { $ref: "#/$defs/parameters" }
          template: { $ref: "#/$defs/template" }
      workerGroupSpecs:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [groupName, minReplicas, maxReplicas, rayStartParams, template]
          properties:
            groupName: { type: string }
            replicas: { $ref: "#/$defs/count" }
            minReplicas: { $ref: "#/$defs/count" }
            maxReplicas: { $ref: "#/$defs/count" }
            rayStartParams: { $ref: "#/$defs/parameters" }
            template: { $ref: "#/$defs/template" }
  RayJob:
    type: object
    additionalProperties: false
    required: [entrypoint, rayClusterSpec]
    properties:
      entrypoint: { type: string }
      shutdownAfterJobFinishes: { type: boolean }
      rayClusterSpec: { $ref: "#/$defs/RayCluster" }
      submitterPodTemplate: { $ref: "#/$defs/template" }
