package deploytest

import (
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func loadCompose(t *testing.T) types.Services {
	t.Helper()
	project, err := loader.LoadWithContext(t.Context(), types.ConfigDetails{
		WorkingDir:  root,
		ConfigFiles: types.ToConfigFiles([]string{root + "/docker-compose.yml"}),
		Environment: types.Mapping{},
	}, loader.WithProfiles([]string{"*"}))
	require.NoError(t, err)
	return project.Services
}

func launchOf(service types.ServiceConfig) launch {
	return launch{slices.Concat(service.Entrypoint, service.Command), service.Environment.ToMapping().Values()}
}

func TestComposeFile(t *testing.T) {
	services := loadCompose(t)
	for name, service := range services {
		if service.Build == nil {
			assert.Regexp(t, `^[a-z/]+:v?\d+\.\d+`, service.Image, "%s needs a pinned image", name)
		}
		for _, port := range service.Ports {
			assert.Equal(t, "127.0.0.1", port.HostIP, name)
		}
		assert.Equal(t, service.Restart != "", service.HealthCheck != nil, "%s needs a health check unless it runs once", name)
		for _, volume := range service.Volumes {
			if volume.Type == types.VolumeTypeBind && !strings.HasSuffix(volume.Source, "/deploy") {
				assert.FileExists(t, volume.Source)
			}
		}
	}
	assert.Equal(t, "openfga/openfga:v"+pinned(t, "github.com/openfga/openfga"), services["openfga"].Image)
	assert.Equal(t, "nats:"+pinned(t, "github.com/nats-io/nats-server/v2")+"-alpine", services["nats"].Image)

	volume := directory(t, map[string]string{"fgaindex.yaml": sampleConfig(t)})
	for _, name := range []string{"indexer", "queryapi"} {
		service := services[name]
		port := service.Ports[0].Published
		assert.Equal(t, "0.0.0.0:"+port, launchOf(service).moved("/config/", volume+"/").settings(t).Listen)
		assert.Contains(t, service.HealthCheck.Test, "http://127.0.0.1:"+port+"/readyz")
		assert.Contains(t, read(t, "deploy/compose/prometheus.yml"), `"`+name+":"+port+`"`)
	}
}
