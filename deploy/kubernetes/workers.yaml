apiVersion: apps/v1
kind: Deployment
metadata:
  name: trigon-worker
spec:
  # Scale at any time: workers may join and leave during a job.
  replicas: 3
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
            - secretRef: {name: trigon-data, optional: true} # TRIGON_DATA_ROOT, and the AWS_* variables for S3.
          ports:
            - {name: blocks, containerPort: 7402}
          # Probe only the worker: if the coordinator goes down, the worker waits and rejoins by itself.
          livenessProbe:
            tcpSocket: {port: blocks}
            initialDelaySeconds: 10
          # A worker sets its threads and memory from these limits.
          resources:
            requests: {cpu: "4", memory: 8Gi}
            limits: {cpu: "4", memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: token, mountPath: /secret, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: token, secret: {secretName: trigon-token}}
        - {name: scratch, emptyDir: {}}
