# The driver as a Job, which asks the Dask operator for a scheduler and workers.
# Install the operator, put your own image in the two places below, and then:
#
#   kubectl create configmap overhaul-study --from-file=study.yaml
#   kubectl apply -f cluster/driver-job.yaml
#
# A driver that is evicted starts again, and resumes from the volume.
apiVersion: v1
kind: ServiceAccount
metadata: {name: overhaul}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {name: overhaul}
rules:
  - apiGroups: [kubernetes.dask.org]
    resources: [daskclusters, daskworkergroups, daskworkergroups/scale, daskautoscalers]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [""]
    resources: [pods, pods/status, pods/log, services]
    verbs: [get, list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: overhaul}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: overhaul}
subjects:
  - {kind: ServiceAccount, name: overhaul}
---
# Dask runs whatever code it is sent, and here it speaks plain TCP: keep other pods out.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: overhaul}
spec:
  podSelector:
    matchExpressions: [{key: dask.org/cluster-name, operator: Exists}]
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchExpressions: [{key: dask.org/cluster-name, operator: Exists}]
        - podSelector:
            matchLabels: {app: overhaul-driver}
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: dask-operator}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: overhaul-results}
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
---
apiVersion: batch/v1
kind: Job
metadata: {name: overhaul}
spec:
  backoffLimit: 6
  template:
    metadata:
      labels: {app: overhaul-driver}
    spec:
      serviceAccountName: overhaul
      restartPolicy: Never
      terminationGracePeriodSeconds: 120
      securityContext: {runAsNonRoot: true, fsGroup: 1000}
      containers:
        - name: driver
          image: registry.example.org/overhaul:1
          command: [overhaul]
          args:
            - run
            - /study/study.yaml
            - cluster=kubernetes
            - cluster.image=registry.example.org/overhaul:1
            - cluster.jobs=10
            - --out=/results
          resources:
            requests: {cpu: "1", memory: 2Gi}
          volumeMounts:
            - {name: study, mountPath: /study, readOnly: true}
            - {name: results, mountPath: /results}
      volumes:
        - name: study
          configMap: {name: overhaul-study}
        - name: results
          persistentVolumeClaim: {claimName: overhaul-results}
