"""Finds the Mercury compiler that is installed on this machine."""

load("//rules/private:host.bzl", "exists", "find_tool", "write_toolchain")

_PROGRAMS = ["mmc", "mercury_compile", "mgnuc", "c2init", "mkinit", "ml"]

# No pattern descends freely: an installation holds links that lead back up.
_PATTERNS = ["conf/*.config", "conf/*.h", "inc/*.h", "inc/*.mh", "ints/*.int*", "ints/*/*.opt", "lib/*/inc/*.mih", "modules/*/*.init"] + [
    directory + "*." + suffix
    for directory in ["", "lib/", "lib/*/"]
    for suffix in ["a", "so", "dylib"]
] + ["*.int*", "*.mh", "*.mih", "*.init"] + [
    # Where mmc --make leaves a library that is not installed.
    directory + kind + "/*"
    for directory in ["Mercury/", "Mercury/*/*/Mercury/"]
    for kind in ["ints", "int0s", "int2s", "int3s", "opts", "mhs", "mihs", "inits", "lib"]
]

def _dirname(path):
    return path.rpartition("/")[0]

def _find_bin(ctx):
    """Returns the directory of mmc and its scripts. The mmc of mmc-utils, for memory cards, has no mgnuc beside it."""
    mmc = find_tool(ctx, "mmc")
    for directory in [_dirname(str(ctx.path(mmc).realpath)), _dirname(mmc)] if mmc else []:
        if exists(ctx, directory + "/mgnuc"):
            return directory
    return ""

def _find_stdlib(ctx, bin_dir):
    """Looks where the environment says, then where the mmc script says, then in the usual place."""
    script = ctx.execute(["grep", "-I", "MERCURY_STDLIB_DIR-", bin_dir + "/mmc"]).stdout
    named = script.partition("MERCURY_STDLIB_DIR-")[2].partition("}")[0].strip("'")
    for directory in [ctx.os.environ.get("MERCURY_STDLIB_DIR", ""), named, _dirname(bin_dir) + "/lib/mercury"]:
        if directory.startswith("/") and exists(ctx, directory + "/ints"):
            return directory
    return ""

def _impl(ctx):
    attrs, watched = {}, []
    bin_dir = _find_bin(ctx)
    if bin_dir:
        stdlib = _find_stdlib(ctx, bin_dir)
        libraries = [path for path in ctx.os.environ.get("EXTRA_LIB_DIRS", "").split(" ") if path.startswith("/")]
        c_tools = [tool for tool in [find_tool(ctx, "gcc") or find_tool(ctx, "cc"), find_tool(ctx, "ar")] if tool]
        attrs = {
            "compiler_path": bin_dir + "/mmc",
            "library_dirs": libraries,
            "stdlib_dir": stdlib,
            "tool_dirs": [_dirname(tool) for tool in c_tools],
        }
        watched = [bin_dir + "/" + name for name in _PROGRAMS] + c_tools + libraries + ([stdlib] if stdlib else [])
    write_toolchain(
        ctx,
        bzl = Label("//rules/private/mercury:toolchain.bzl"),
        kind = "mercury_toolchain",
        attrs = attrs,
        watched_attr = "files",
        watched = watched,
        patterns = _PATTERNS,
    )

mercury_host_repository = repository_rule(
    implementation = _impl,
    environ = ["EXTRA_LIB_DIRS", "MERCURY_STDLIB_DIR", "PATH"],
    local = True,
)
