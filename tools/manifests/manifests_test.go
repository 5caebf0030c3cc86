// Package manifests checks deploy/ against the API types of Kubernetes and Istio. It is a module of
// its own, so that their dependencies stay out of the service.
package manifests

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	mesh "istio.io/api/mesh/v1alpha1"
	networking "istio.io/api/networking/v1alpha3"
	security "istio.io/api/security/v1beta1"
	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/yaml"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// documents returns the manifests by API version and kind.
func documents(t *testing.T) map[string][]byte {
	t.Helper()
	paths, err := filepath.Glob("../../deploy/*/*.yaml")
	check(t, err)
	all := map[string][]byte{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		check(t, err)
		for document := range strings.SplitSeq(string(text), "\n---\n") {
			var kind meta.TypeMeta
			check(t, yaml.Unmarshal([]byte(document), &kind))
			all[kind.APIVersion+" "+kind.Kind] = []byte(document)
		}
	}
	return all
}

type manifests struct {
	deployment apps.Deployment
	service    core.Service
	autoscaler autoscaling.HorizontalPodAutoscaler
	budget     policy.PodDisruptionBudget
	peers      security.PeerAuthentication
	proxy      mesh.ProxyConfig
}

// load decodes every manifest strictly: an unknown kind or field fails.
func load(t *testing.T) *manifests {
	t.Helper()
	m := &manifests{}
	kubernetes := map[string]runtime.Object{
		"apps/v1 Deployment":                     &m.deployment,
		"v1 Service":                             &m.service,
		"autoscaling/v2 HorizontalPodAutoscaler": &m.autoscaler,
		"policy/v1 PodDisruptionBudget":          &m.budget,
	}
	istio := map[string]proto.Message{
		"security.istio.io/v1 PeerAuthentication": &m.peers,
		"networking.istio.io/v1 DestinationRule":  &networking.DestinationRule{},
		"networking.istio.io/v1 VirtualService":   &networking.VirtualService{},
	}
	all := documents(t)
	if len(all) != len(kubernetes)+len(istio) {
		t.Fatalf("deploy/ has %d kinds, but %d are checked", len(all), len(kubernetes)+len(istio))
	}
	for kind, object := range kubernetes {
		check(t, yaml.UnmarshalStrict(all[kind], object))
	}
	for kind, spec := range istio {
		var object struct {
			meta.PartialObjectMetadata `json:",inline"`
			Spec                       runtime.RawExtension `json:"spec"`
		}
		check(t, yaml.UnmarshalStrict(all[kind], &object))
		check(t, protojson.Unmarshal(object.Spec.Raw, spec))
	}
	proxy, err := yaml.YAMLToJSONStrict([]byte(m.deployment.Spec.Template.Annotations["proxy.istio.io/config"]))
	check(t, err)
	check(t, protojson.Unmarshal(proxy, &m.proxy))
	return m
}

func TestAllSelectTheSamePods(t *testing.T) {
	m := load(t)
	for name, selector := range map[string]map[string]string{
		"Deployment": m.deployment.Spec.Selector.MatchLabels, "Service": m.service.Spec.Selector,
		"PodDisruptionBudget": m.budget.Spec.Selector.MatchLabels, "PeerAuthentication": m.peers.GetSelector().GetMatchLabels(),
	} {
		if len(selector) == 0 || !labels.SelectorFromSet(selector).Matches(labels.Set(m.deployment.Spec.Template.Labels)) {
			t.Errorf("the %s selects %v", name, selector)
		}
	}
	if m.autoscaler.Spec.ScaleTargetRef.Name != m.deployment.Name {
		t.Errorf("the autoscaler scales %q", m.autoscaler.Spec.ScaleTargetRef.Name)
	}
}

func TestCallsDrainBeforeTheSidecarAndThePodStop(t *testing.T) {
	m := load(t)
	help, err := exec.CommandContext(t.Context(), "go", "run", "-C", "../..", "./cmd/mapper", "serve", "--help").Output()
	check(t, err)
	var draining time.Duration
	for _, variable := range m.deployment.Spec.Template.Spec.Containers[0].Env {
		flag := "--" + strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(variable.Name, "MAPPER_"), "_", "-"))
		if !strings.Contains(string(help), " "+flag+" ") {
			t.Errorf("%s stands for no flag of serve", variable.Name)
		}
		if strings.HasPrefix(variable.Name, "MAPPER_SHUTDOWN_") {
			duration, err := time.ParseDuration(variable.Value)
			check(t, err)
			draining += duration
		}
	}
	sidecar := m.proxy.GetTerminationDrainDuration().AsDuration()
	pod := time.Duration(*m.deployment.Spec.Template.Spec.TerminationGracePeriodSeconds) * time.Second
	if draining == 0 || sidecar <= draining || pod <= sidecar {
		t.Errorf("the server drains for %v, the sidecar for %v, and the pod has %v", draining, sidecar, pod)
	}
}

func TestTheSpoolBudgetFitsItsVolume(t *testing.T) {
	pod := load(t).deployment.Spec.Template.Spec
	var budget resource.Quantity
	for _, variable := range pod.Containers[0].Env {
		if variable.Name == "MAPPER_SPOOL_BUDGET" {
			budget = resource.MustParse(strings.TrimSuffix(variable.Value, "B"))
		}
	}
	volume, requested := pod.Volumes[0].EmptyDir.SizeLimit, pod.Containers[0].Resources.Requests.StorageEphemeral()
	if budget.IsZero() || budget.Cmp(*volume) > 0 || budget.Cmp(*requested) > 0 {
		t.Errorf("the spool budget is %v, its volume has %v, and the pod requests %v", &budget, volume, requested)
	}
}
