# An example to copy: it makes a graph, submits it, and leaves the answer in its log. For real work, give URLs under
# the coordinator's data roots, or mount the volume that holds your files.
apiVersion: batch/v1
kind: Job
metadata:
  name: trigon-example
spec:
  # The client fails at once if the coordinator is not up yet.
  backoffLimit: 6
  # Bad input, or a question with no answer, would fail the same way again.
  podFailurePolicy:
    rules:
      - action: FailJob
        onExitCodes: {operator: In, values: [2, 3]}
  ttlSecondsAfterFinished: 86400
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false # They would add TRIGON_* variables, which Trigon reads as settings.
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      initContainers:
        - name: generate
          image: trigon
          args: [generate, social, --vertices=100000, --output=/tmp/graph.txt]
          resources: &resources
            requests: {cpu: 250m, memory: 512Mi}
            limits: {cpu: "1", memory: 512Mi}
          securityContext: &unprivileged
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
      containers:
        - name: submit
          image: trigon
          args: [triangle, /tmp/graph.txt, --top=10, --json, "--cluster=trigon-coordinator:7400"]
          env:
            - {name: TRIGON_TOKEN_FILE, value: /secret/token}
          resources: *resources
          securityContext: *unprivileged
          volumeMounts:
            - {name: token, mountPath: /secret, readOnly: true}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: token, secret: {secretName: trigon-token}}
        - {name: scratch, emptyDir: {}}
