apiVersion: v1
kind: Service
metadata:
  name: trigon-coordinator
spec:
  selector: {app.kubernetes.io/name: trigon, app.kubernetes.io/component: coordinator}
  ports:
    - {name: grpc, port: 7400, targetPort: grpc}
    - {name: http, port: 7401, targetPort: http}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: trigon-coordinator
spec:
  # There must be exactly one. A replacement pod resumes the jobs from the volume.
  replicas: 1
  serviceName: trigon-coordinator
  selector:
    matchLabels: {app.kubernetes.io/name: trigon, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: trigon, app.kubernetes.io/component: coordinator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # They would add TRIGON_* variables, which Trigon reads as settings.
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: trigon
          args: [coordinator, "--listen=0.0.0.0:7400", "--http=0.0.0.0:7401", --state=/state, --log-format=json]
          env:
            - {name: TRIGON_TOKEN_FILE, value: /secret/token}
          envFrom:
            - secretRef: {name: trigon-data, optional: true} # TRIGON_DATA_ROOT, and the AWS_* variables for S3.
          ports:
            - {name: grpc, containerPort: 7400}
            - {name: http, containerPort: 7401}
          # The health service needs the token, which a gRPC probe can't send.
          startupProbe:
            tcpSocket: {port: grpc}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            tcpSocket: {port: grpc}
          # A real call, since a frozen process still accepts connections.
          livenessProbe:
            exec:
              command: [trigon, status, "--cluster=127.0.0.1:7400"]
            periodSeconds: 30
            timeoutSeconds: 25
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: token, mountPath: /secret, readOnly: true}
            - {name: scratch, mountPath: /tmp}
            - {name: state, mountPath: /state}
      volumes:
        - {name: token, secret: {secretName: trigon-token}}
        - {name: scratch, emptyDir: {}}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 50Gi}
