"""Builds one of Nyala's programs with the Go of this machine."""

load(":host.bzl", "find_tool")

_SOURCE_DIRS = ["cmd", "gazelle", "gen", "internal", "rules/private/runner"]

def _impl(ctx):
    go = find_tool(ctx, "go")
    if not go:
        fail("Nyala builds its tools with Go, and go is not on PATH. Install it: https://go.dev/dl")
    root = ctx.path(Label("//:go.mod")).dirname
    if hasattr(ctx, "watch_tree"):
        for directory in _SOURCE_DIRS:
            ctx.watch_tree("%s/%s" % (root, directory))

    # The flags make the program the same bytes on every machine, since it is an input of each action.
    result = ctx.execute(
        [go, "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", ctx.path("tool.exe"), "./" + ctx.attr.package],
        environment = {"CGO_ENABLED": "0", "GOARCH": "", "GOOS": "", "GOWORK": "off"},
        working_directory = str(root),
        timeout = 1800,
    )
    if result.return_code:
        fail("go build ./%s failed:\n%s" % (ctx.attr.package, result.stderr))
    ctx.file("BUILD.bazel", 'alias(name = "tool", actual = "tool.exe", visibility = ["//visibility:public"])\n')

go_tool_repository = repository_rule(
    implementation = _impl,
    attrs = {"package": attr.string(mandatory = True, doc = "The directory of the main package.")},
    local = True,
)
