# A template for Jobs, which never runs by itself. Unlike a Job, it can be changed and applied again.
#
#   kubectl create job example --from=cronjob/trigon-example
#
# This one makes a graph, submits it, and leaves the answer in its log. For your own, copy this file, change its name
# and its arguments, and list the copy in kustomization.yaml, which gives it the image.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: trigon-example
spec:
  suspend: true
  schedule: "@yearly"
  successfulJobsHistoryLimit: 100
  failedJobsHistoryLimit: 100
  jobTemplate:
    spec:
      # The client fails at once if the coordinator is down.
      backoffLimit: 6
      podFailurePolicy:
        rules:
          # A drain only stops the client. The job goes on, and the next pod takes it up.
          - action: Ignore
            onPodConditions: [{type: DisruptionTarget, status: "True"}]
          # Bad input, or a question with no answer, would fail the same way again.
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
                requests: {cpu: 100m, memory: 512Mi, ephemeral-storage: 1Gi}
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
              args: [triangle, /tmp/graph.txt, --top=10, --json, "--cluster=trigon-coordinator:7400", --key=$(JOB_UID)]
              env:
                - {name: TRIGON_TOKEN_FILE, value: /secret/token}
                # The same in every pod of one Job, so that they all wait for the same job.
                - name: JOB_UID
                  valueFrom:
                    fieldRef: {fieldPath: "metadata.labels['batch.kubernetes.io/controller-uid']"}
              envFrom:
                - configMapRef: {name: trigon-settings, optional: true}
              resources: *resources
              securityContext: *unprivileged
              volumeMounts:
                - {name: token, mountPath: /secret, readOnly: true}
                - {name: tls, mountPath: /tls, readOnly: true}
                - {name: scratch, mountPath: /tmp}
          volumes:
            - {name: token, secret: {secretName: trigon-token}}
            - {name: tls, secret: {secretName: trigon-tls, optional: true, items: [{key: ca.crt, path: ca.crt}]}}
            - {name: scratch, emptyDir: {}}
