"""Finds the Albatross verifier and the packages that are installed on this machine."""

load("//rules/private:host.bzl", "absolute_label", "exists", "find_tool", "link_all", "path_list")

_BUILD = """load({bzl}, "albatross_toolchain")

albatross_toolchain(
    name = "toolchain",
    compiler_path = {alba},
    files = glob(["alba"], allow_empty = True),
    libraries = {libraries},
    origins = {origins},
    visibility = ["//visibility:public"],
)
"""

def _impl(ctx):
    alba = find_tool(ctx, "alba")
    roots = path_list(ctx, "ALBA_LIBRARY_PATH")
    if alba:
        ctx.symlink(alba, "alba")

        # This is where opam puts the base library.
        beside = [str(program.dirname.dirname) + "/lib/alba" for program in [ctx.path(alba), ctx.path(alba).realpath]]
        roots += [root for root in beside if exists(ctx, root)][:1]

    # A glob sorts its files, so each root has one of its own, to keep the order of search.
    globs = ["glob(%r, allow_empty = True)" % [link + "/*/*.ali", link + "/*/.alba/*.ali.json"] for link in link_all(ctx, "roots", roots)]
    ctx.file("BUILD.bazel", _BUILD.format(
        bzl = repr(absolute_label(Label("//rules/private/albatross:toolchain.bzl"))),
        alba = repr(alba),
        libraries = " + ".join(globs) or "[]",
        origins = repr({"alba": alba} if alba else {}),
    ))

albatross_host_repository = repository_rule(implementation = _impl, environ = ["ALBA_LIBRARY_PATH", "PATH"], local = True)
