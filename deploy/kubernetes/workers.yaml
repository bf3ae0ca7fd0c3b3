apiVersion: apps/v1
kind: Deployment
metadata:
  name: trigon-worker
spec:
  # There is no `replicas`, so that applying this again does not undo `kubectl scale`. It starts as 1.
  selector:
    matchLabels: {app.kubernetes.io/name: trigon, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: trigon, app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # They would add TRIGON_* variables, which Trigon reads as settings.
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: trigon
          args: [worker, "--coordinator=trigon-coordinator:7400", "--listen=0.0.0.0:7402", --log-format=json]
          env:
            - {name: TRIGON_TOKEN_FILE, value: /secret/token}
          envFrom:
            - configMapRef: {name: trigon-settings, optional: true}
            - secretRef: {name: trigon-data, optional: true} # TRIGON_DATA_ROOT, and the AWS_* variables for S3.
          ports:
            - {name: blocks, containerPort: 7402}
          # Probe only the worker: if the coordinator goes down, the worker waits and rejoins by itself.
          livenessProbe:
            tcpSocket: {port: blocks}
            initialDelaySeconds: 10
          # A worker sets its threads and memory from the limits, and spills to the ephemeral storage. These are enough
          # to try it out. For real work, give each worker most of a node.
          resources:
            requests: {cpu: 500m, memory: 1Gi, ephemeral-storage: 4Gi}
            limits: {cpu: "1", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: token, mountPath: /secret, readOnly: true}
            - {name: tls, mountPath: /tls, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: token, secret: {secretName: trigon-token}}
        - {name: tls, secret: {secretName: trigon-tls, optional: true, items: [{key: ca.crt, path: ca.crt}]}}
        - {name: scratch, emptyDir: {}}
---
# A worker takes its part of a graph with it, which must then be made again. So a drain takes only some at a time.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: trigon-worker
spec:
  maxUnavailable: 25%
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: trigon, app.kubernetes.io/component: worker}
