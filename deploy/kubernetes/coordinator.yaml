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
# A StatefulSet needs a headless Service. Clients use the other one, whose address outlives the pod.
apiVersion: v1
kind: Service
metadata:
  name: trigon-coordinator-pods
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: trigon, app.kubernetes.io/component: coordinator}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: trigon-coordinator
spec:
  # There must be exactly one. A replacement pod resumes the jobs from the volume.
  replicas: 1
  serviceName: trigon-coordinator-pods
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
            - configMapRef: {name: trigon-settings, optional: true}
            - secretRef: {name: trigon-data, optional: true} # TRIGON_DATA_ROOT, and the AWS_* variables for S3.
          ports:
            - {name: grpc, containerPort: 7400}
            - {name: http, containerPort: 7401}
          # This path needs no token, and answers plain HTTP even when TLS is on.
          startupProbe:
            httpGet: &health {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: *health
            timeoutSeconds: 10
          livenessProbe:
            httpGet: *health
            periodSeconds: 20
            timeoutSeconds: 10
          # Enough to try it out. The manual says what real work needs.
          resources:
            requests: {cpu: 250m, memory: 1Gi, ephemeral-storage: 2Gi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: token, mountPath: /secret, readOnly: true}
            - {name: tls, mountPath: /tls, readOnly: true}
            - {name: scratch, mountPath: /tmp}
            - {name: state, mountPath: /state}
      volumes:
        - {name: token, secret: {secretName: trigon-token}}
        - {name: tls, secret: {secretName: trigon-tls, optional: true}}
        - {name: scratch, emptyDir: {}}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 50Gi}
