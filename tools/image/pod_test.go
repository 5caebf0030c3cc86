package image

import (
	"slices"
	"testing"

	"github.com/dustin/go-humanize"
	"go.yaml.in/yaml/v3"

	"github.com/kblstep/kblstep/internal/testkit"
)

// pod is what the check takes from the Deployment. tools/manifests holds the whole against Kubernetes' types.
type pod struct {
	GraceSeconds    int `yaml:"terminationGracePeriodSeconds"`
	SecurityContext struct {
		RunAsUser  int `yaml:"runAsUser"`
		RunAsGroup int `yaml:"runAsGroup"`
	} `yaml:"securityContext"`
	Containers []struct {
		Args  []string
		Env   []struct{ Name, Value string }
		Ports []struct {
			ContainerPort int `yaml:"containerPort"`
		}
		Resources       struct{ Limits struct{ Memory string } }
		SecurityContext struct {
			AllowPrivilegeEscalation *bool `yaml:"allowPrivilegeEscalation"`
			ReadOnlyRootFilesystem   bool  `yaml:"readOnlyRootFilesystem"`
			Capabilities             struct{ Drop []string }
		} `yaml:"securityContext"`
		VolumeMounts []struct {
			MountPath string `yaml:"mountPath"`
		} `yaml:"volumeMounts"`
	}
}

func readPod(t *testing.T) pod {
	t.Helper()
	var deployment struct {
		Spec struct{ Template struct{ Spec pod } }
	}
	check(t, yaml.Unmarshal([]byte(testkit.Read(t, testkit.Root("deploy", "kubernetes", "deployment.yaml"))), &deployment))
	return deployment.Spec.Template.Spec
}

func (p pod) memoryLimit(t *testing.T) uint64 {
	t.Helper()
	limit, err := humanize.ParseBytes(p.Containers[0].Resources.Limits.Memory)
	check(t, err)
	return limit
}

// spec returns what a kubelet would ask of runc for this pod. The folder volume stands for its emptyDir.
func (p pod) spec(t *testing.T, from *image, volume string) object {
	t.Helper()
	mapper := p.Containers[0]
	security := mapper.SecurityContext
	spec := defaultSpec(t, p.memoryLimit(t))
	spec["root"] = object{"path": from.root, "readonly": security.ReadOnlyRootFilesystem}
	for _, mount := range mapper.VolumeMounts {
		bind := object{"destination": mount.MountPath, "type": "bind", "source": volume, "options": []string{"bind", "rw"}}
		spec["mounts"] = append(spec["mounts"].([]any), bind)
	}

	env := slices.Clone(from.Config.Env)
	for _, variable := range mapper.Env {
		// This leaves out the budget that a kubelet would fill in, so that the server has to find its limit.
		if variable.Value != "" {
			env = append(env, variable.Name+"="+variable.Value)
		}
	}
	process := spec["process"].(object)
	process["env"] = env
	process["args"] = slices.Concat(from.Config.Entrypoint, mapper.Args)
	process["user"] = object{"uid": p.SecurityContext.RunAsUser, "gid": p.SecurityContext.RunAsGroup}
	process["noNewPrivileges"] = security.AllowPrivilegeEscalation != nil && !*security.AllowPrivilegeEscalation
	if slices.Contains(security.Capabilities.Drop, "ALL") {
		process["capabilities"] = object{}
	}
	return spec
}
