"""The mercury_toolchain rule."""

load("//rules/private:pins.bzl", "ORIGINS", "declare_pins")
load("//rules/private:steps.bzl", "MERCURY_RUNNER", "write_record")
load("//rules/private/toolchains:choice.bzl", "chosen_type", "if_registered")

TOOLCHAIN_TYPE = chosen_type("mercury")
TOOLCHAINS = [TOOLCHAIN_TYPE] + if_registered("mercury")

def _impl(ctx):
    if ctx.attr.compiler and ctx.attr.compiler_path:
        fail("give compiler or compiler_path, not both")
    own_root = ctx.label.workspace_root or "."
    files = depset(ctx.files.compiler + ctx.files.files)
    record = write_record(ctx, "toolchain", {
        "lib_dirs": [path.replace("{repository}", own_root) for path in ctx.attr.library_dirs],
        "mmc": ctx.file.compiler.path if ctx.attr.compiler else ctx.attr.compiler_path,
        "path": [path.replace("{repository}", own_root) for path in ctx.attr.tool_dirs],
        "sealed": True,
        "stdlib": ctx.attr.stdlib_dir.replace("{repository}", own_root) or
                  (ctx.file.compiler.dirname + "/../lib/mercury" if ctx.attr.compiler else ""),
    })

    # An installed compiler reads its files where they are, so their manifest can stand for them.
    pins = None if ctx.attr.compiler else declare_pins(ctx, "mercury", ctx.files.files)
    return [platform_common.ToolchainInfo(record = record, inputs = depset([record], transitive = [] if pins else [files]), pins = pins)]

mercury_toolchain = rule(
    implementation = _impl,
    doc = """A Mercury compiler and its libraries. Register it with the type `@nyala//rules:mercury_toolchain_type`.

The contents of its files are part of the key of every action. In a directory, `{repository}` stands for the root of this target's repository.""",
    attrs = dict(
        MERCURY_RUNNER,
        compiler = attr.label(
            allow_single_file = True,
            cfg = "exec",
            doc = "`mmc`, for a hermetic build. `mgnuc`, `c2init`, `mkinit` and `ml` are taken from beside it.",
        ),
        compiler_path = attr.string(doc = "The absolute path of an installed `mmc`, in place of `compiler`."),
        files = attr.label_list(allow_files = True, cfg = "exec", doc = "The other programs, and the libraries."),
        library_dirs = attr.string_list(doc = "Further installations (`PREFIX/lib/mercury`), whose files are in `files` too."),
        origins = ORIGINS,
        stdlib_dir = attr.string(doc = "The installation of the standard library. By default, `../lib/mercury` from `compiler`."),
        tool_dirs = attr.string_list(doc = "Where the C compiler and `ar` are, if not in `/usr/bin`."),
    ),
)
