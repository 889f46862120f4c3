package e2e

import (
	"html"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// A page is the document that Chromium has made of the graph page, without its scripts.
type page struct {
	t   *testing.T
	dom string
}

// openPage writes the page, and loads it with a fragment. A script, if there is one, runs after the page's own.
func openPage(t *testing.T, w *testkit.Workspace, fragment url.Values, script string) page {
	t.Helper()
	text := w.Nyala("graph", "--format", "html").Passes().Stdout
	w.Write("graph.html", text+"<script>"+script+"</script>")
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(w.Path("graph.html"))}
	// The sandbox cannot start as root, or in most containers.
	result := w.Run("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
		"--user-data-dir="+t.TempDir(), "--window-size=1280,800", "--enable-logging=stderr", "--virtual-time-budget=2000",
		"--dump-dom", address.String()+"#"+fragment.Encode()).Passes()
	if strings.Contains(result.Stderr, ":CONSOLE") {
		t.Errorf("the page threw an error, or asked for something outside itself:\n%s", result.Stderr)
	}
	dom, _, _ := strings.Cut(result.Stdout, `<script id="data"`)
	return page{t, dom}
}

var (
	inlineTag = regexp.MustCompile(`</?(bdi|code)\b[^>]*>|</span><span class="last">`)
	anyTag    = regexp.MustCompile(`(\s*<[^>]*>)+\s*`)
	timeText  = regexp.MustCompile(`\d[\d.]* m?s\b`)
	tagValue  = regexp.MustCompile(`="[^"]*"`)
)

// shows fails the test unless the element with an ID holds some texts, with a blank between elements and T for each time.
// A text may start with ^ or end with $ to be the element's first or last.
func (p page) shows(tag, id string, texts ...string) {
	p.t.Helper()
	match := regexp.MustCompile(`(?s)<` + tag + ` id="` + id + `"[^>]*>(.*?)</` + tag + `>`).FindStringSubmatch(p.dom)
	if match == nil {
		p.t.Fatalf("no %s with the ID %s in:\n%s", tag, id, p.dom)
	}
	// Older versions of Chromium leave < and > as they are in an attribute.
	got := tagValue.ReplaceAllStringFunc(match[1], strings.NewReplacer("<", "", ">", "").Replace)
	got = anyTag.ReplaceAllString(inlineTag.ReplaceAllString(got, ""), " ")
	got = "^" + timeText.ReplaceAllString(html.UnescapeString(strings.TrimSpace(got)), "T") + "$"
	for _, text := range texts {
		if !strings.Contains(got, text) {
			p.t.Errorf("%s lacks %q: %s", id, text, got)
		}
	}
}

func TestPageBeforeAndAfterABuild(t *testing.T) {
	testkit.Need(t, "chromium", "coqc", "ninja")
	t.Parallel()
	w := testkit.NewWorkspace(t, "examples/rocq")
	p := openPage(t, w, url.Values{"q": {"THEORIES rev"}, "module": {"Gone"}}, "")
	p.shows("span", "count", "^1 of 4 modules$")
	p.shows("div", "results", "^Lists.Reverse$")
	p.shows("main", "view", "has no module Gone", "No build times yet", "run nyala build")

	w.Nyala("build", "Lists.Reverse").Passes()
	p = openPage(t, w, nil, "")
	p.shows("main", "view", "No time for 2 of 4 modules")
	p.shows("section", "path", "Time Lists.Append T Lists.Reverse T$")

	w.Nyala("build").Passes()
	p = openPage(t, w, nil, "")
	p.shows("main", "view", "^Overview Total work T 4 steps")
	p.shows("section", "path", "Time Lists.Append T Lists.Reverse T App.Palindrome T App.Extract T$")

	p = openPage(t, w, url.Values{"module": {"lists/theories/Reverse.v"}}, "")
	p.shows("main", "view", "Time T on the critical path", "Importers 1 2 in all")
	p.shows("section", "neighbourhood", "^It imports Lists.Append T Reverse It is imported by App.Palindrome T$")
	p.shows("section", "imports", "Time Lists.Append lists/theories/Reverse.v:3 T$")
	p.shows("section", "importers", "Time App.Palindrome app/src/Palindrome.v:3 T$")
}

func TestPageByKeyboard(t *testing.T) {
	testkit.Need(t, "chromium")
	t.Parallel()
	p := openPage(t, testkit.NewWorkspace(t, "examples/rocq"), url.Values{"q": {"nothing"}}, `
		const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
		press("Escape");
		document.activeElement.blur();
		press("/");
		document.execCommand("insertText", false, "lists");
		["ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp", "ArrowUp", "Enter"].forEach(press);`)
	p.shows("div", "results", "^Lists.Append Lists.Reverse$")
	p.shows("main", "view", "Overview Lists.Append lists/theories/Append.v")
}

func TestPageKeepsNamesAsText(t *testing.T) {
	testkit.Need(t, "chromium")
	t.Parallel()
	const dir, name = `</script><!--<script>`, `<i>&amp;"q'#%41`
	w := testkit.NewWorkspace(t)
	w.Write("MODULE.bazel", "")
	w.Write(dir+"/lambdapi.pkg", "package_name = p\nroot_path = p\n")
	w.Write(dir+"/"+name+".lp", "")
	w.Write(dir+"/user.lp", "\nrequire p.{|"+name+"|};\n")
	p := openPage(t, w, url.Values{"q": {`</script> <i>&amp;"`}}, `document.querySelector("#results a").click();`)
	p.shows("div", "results", "^p.{|"+name+"|}$")
	p.shows("main", "view", "Overview p.{|"+name+"|} "+dir+"/"+name+".lp")
	p.shows("section", "importers", "p.user "+dir+"/user.lp:2$")
}

func TestPageWithCyclesAndSeveralStepsForAModule(t *testing.T) {
	testkit.Need(t, "chromium", "ninja")
	t.Parallel()
	w := testkit.NewWorkspace(t, "examples/mercury")
	w.Env = []string{testkit.Path(testkit.Mercury(t))}
	w.Nyala("build").Passes()
	p := openPage(t, w, url.Values{"module": {"parity/even.m"}}, "")
	p.shows("section", "steps", "Time int3 T int T compile T cc T pic T$")
	p.shows("section", "imports", "odd parity/even.m:")
	p.shows("section", "importers", "odd parity/odd.m:")
}
