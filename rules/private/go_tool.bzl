"""Builds one of Nyala's programs with the Go of this machine, or else leaves it to rules_go."""

load(":host.bzl", "absolute_label", "find_tool")

_SOURCE_DIRS = ["cmd", "gazelle", "gen", "internal", "rules/private/runner"]

def _write_alias(ctx, actual):
    ctx.file("BUILD.bazel", 'alias(name = "tool", actual = %r, visibility = ["//visibility:public"])\n' % actual)

def go_build(ctx, go, package, output):
    """Builds one of Nyala's programs.

    Args:
      ctx: A repository context.
      go: The path of Go.
      package: The directory of the main package.
      output: Where the program goes.
    """

    # A runner is an input of each action. These settings make it the same bytes wherever the version of Go is the same.
    result = ctx.execute(
        [go, "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -buildid=", "-o", output, "./" + package],
        environment = {"CGO_ENABLED": "0", "GOARCH": "", "GOFLAGS": "-mod=readonly", "GOOS": "", "GOWORK": "off"},
        working_directory = str(ctx.path(Label("//:go.mod")).dirname),
        timeout = 1800,
    )
    if result.return_code:
        fail("go build ./%s failed:\n%s" % (package, result.stderr))

def _impl(ctx):
    wanted = ctx.os.environ.get("NYALA_GO", "")
    if wanted not in ["", "host", "rules_go"]:
        fail("NYALA_GO is %r. It takes one of: host, rules_go" % wanted)
    root = ctx.path(Label("//:go.mod")).dirname
    go = find_tool(ctx, "go") if wanted != "rules_go" else ""
    if not go:
        # Only bzlmod is sure to have rules_go, and only there does a label start with @@.
        # buildifier: disable=canonical-repository
        if wanted == "host" or not wanted and not str(Label("//:go.mod")).startswith("@@"):
            fail("Nyala builds its tools with Go, and go is not on PATH. Install it: https://go.dev/dl")
        _write_alias(ctx, absolute_label(Label("//" + ctx.attr.package)))
        return
    if hasattr(ctx, "watch_tree"):
        ctx.watch(root.get_child("go.mod"))
        for directory in _SOURCE_DIRS:
            ctx.watch_tree(root.get_child(directory))

    go_build(ctx, go, ctx.attr.package, ctx.path("tool.exe"))
    _write_alias(ctx, "tool.exe")

go_tool_repository = repository_rule(
    implementation = _impl,
    attrs = {"package": attr.string(mandatory = True, doc = "The directory of the main package.")},
    environ = ["NYALA_GO", "PATH"],
    local = True,
)
