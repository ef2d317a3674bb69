package deploytest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"
	"sigs.k8s.io/yaml"
)

// decode refuses fields that the Kubernetes type lacks.
func decode[T any](t *testing.T, document string) (object T) {
	t.Helper()
	require.NoError(t, yaml.UnmarshalStrict([]byte(document), &object))
	return object
}

func TestKubernetesManifests(t *testing.T) {
	var kustomization struct {
		Resources          []string
		ConfigMapGenerator []struct {
			Name  string
			Files []string
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(read(t, "deploy/kubernetes/kustomization.yaml")), &kustomization))
	require.Len(t, kustomization.Resources, 2)

	const secretsPath = "/run/secrets/fgaindex"
	secretsDir, configMaps := directory(t, secrets), map[string]string{}
	for _, generator := range kustomization.ConfigMapGenerator {
		files := map[string]string{}
		for _, name := range generator.Files {
			files[name] = strings.ReplaceAll(read(t, "deploy/kubernetes/"+name), secretsPath, secretsDir)
		}
		configMaps[generator.Name] = directory(t, files)
	}

	for _, resource := range kustomization.Resources {
		documents := strings.Split(read(t, "deploy/kubernetes/"+resource), "\n---\n")
		deployment := decode[apps.Deployment](t, documents[0])
		pod := deployment.Spec.Template
		container := pod.Spec.Containers[0]
		port := container.Ports[0]

		l := launch{command: container.Command}
		for _, variable := range container.Env {
			l.env = append(l.env, variable.Name+"="+variable.Value)
		}
		for i, mount := range container.VolumeMounts {
			volume := pod.Spec.Volumes[i]
			require.Equal(t, volume.Name, mount.Name)
			if volume.ConfigMap != nil {
				l = l.moved(mount.MountPath, configMaps[volume.ConfigMap.Name])
			} else {
				assert.Equal(t, secretsPath, mount.MountPath)
				assert.Contains(t, read(t, "docs/deploy.md"), "secret generic "+volume.Secret.SecretName)
			}
		}
		assert.Equal(t, fmt.Sprintf("0.0.0.0:%d", port.ContainerPort), l.settings(t).Listen)
		assert.Equal(t, fmt.Sprint(port.ContainerPort), pod.Annotations["prometheus.io/port"])
		for path, probe := range map[string]*core.Probe{"/healthz": container.LivenessProbe, "/readyz": container.ReadinessProbe} {
			assert.Equal(t, []string{path, port.Name}, []string{probe.HTTPGet.Path, probe.HTTPGet.Port.StrVal})
		}

		assert.Equal(t, pod.Labels, deployment.Spec.Selector.MatchLabels)
		assert.Equal(t, pod.Labels, decode[policy.PodDisruptionBudget](t, documents[1]).Spec.Selector.MatchLabels)
		for _, document := range documents[2:] {
			service := decode[core.Service](t, document)
			assert.Equal(t, pod.Labels, service.Spec.Selector)
			assert.Equal(t, port.Name, service.Spec.Ports[0].TargetPort.StrVal)
		}
	}
}
