package e2e

import (
	"regexp"
	"strings"
	"testing"

	"github.com/kblstep/kblstep/internal/testkit"
)

// twoBranches follows the manual. Its branch "cad" has X3 moved, and new XML ids; "main" has another wire number.
func twoBranches(t *testing.T) (runScript func(script string) string) {
	t.Helper()
	_, shell := newShell(t)
	setup := regexp.MustCompile("(?s)```sh\n(git init.*?)```").FindStringSubmatch(testkit.Read(t, testkit.Root("docs", "three-files.md")))[1]
	const identity = "export GIT_CONFIG_GLOBAL=/dev/null GIT_{AUTHOR,COMMITTER}_NAME=Test GIT_{AUTHOR,COMMITTER}_EMAIL=test@example.com\n"
	shell(t, identity+setup+`
git checkout -qb main
cp ../testdata/tailgate.kbl . && git add . && git commit -qm first
git checkout -qb cad
mapper merge tailgate.kbl ../testdata/tailgate-returned.stp.gz --in-place
sed -i -E 's/\bx3\b/connector_3/g' tailgate.kbl
git commit -qam 'Move X3'
git checkout -q main
sed -i 's/<Wire_number>22</<Wire_number>122</' tailgate.kbl
git commit -qam 'Renumber a wire'
`)
	return func(script string) string { return shell(t, identity+"cd harnesses\n"+script) }
}

func TestGitJoinsTwoBranchesOfAHarness(t *testing.T) {
	git := twoBranches(t)
	git("git merge cad -m join")
	want := "tailgate.kbl\nMoved\n  Connector_occurrence X3 moved by 30.0 mm\n" +
		"Changed\n  Wire_occurrence 22: Wire_number 22 -> 122\n2 changes\n"
	if got := git("git diff HEAD~2 HEAD"); got != want {
		t.Errorf("git diff prints\n%s", got)
	}
	testkit.CheckKBL(t, "KBL25_SR1.xsd", git("git show HEAD:tailgate.kbl"))
	contains(t, git("git show --ext-diff HEAD~2"), "tailgate.kbl") // which adds the file
}

func TestGitStopsAtAConflict(t *testing.T) {
	git := twoBranches(t)
	git("git checkout -q cad; sed -i 's/<Wire_number>22</<Wire_number>222</' tailgate.kbl; git commit -qam other; git checkout -q main")
	contains(t, git("git merge cad || git status --short"), "Wire_number: base 22; ours 122; theirs 222", "UU tailgate.kbl")
	if git("cat tailgate.kbl") != git("git show main:tailgate.kbl") {
		t.Error("the conflict has changed the file")
	}
	git("git merge --abort; git -c merge.kbl.driver='mapper merge %A %B --base %O --in-place --prefer theirs' merge cad -m join")
	if !strings.Contains(git("cat tailgate.kbl"), "<Wire_number>222<") {
		t.Error("theirs has not won")
	}
}
