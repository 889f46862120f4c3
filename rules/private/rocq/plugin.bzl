"""The rocq_plugin rule."""

load("//rules/private:steps.bzl", "ROCQ_RUNNER", "file_record", "package_path", "run_step", "workspace_path", "write_record")
load("//rules/private/ocaml:toolchain.bzl", "OCAML_TOOLCHAINS", "OCAML_TOOLCHAIN_TYPE")
load(":providers.bzl", "RocqPluginInfo")
load(":toolchain.bzl", "TOOLCHAINS", "TOOLCHAIN_TYPE")

def _impl(ctx):
    rocq, ocaml = ctx.toolchains[TOOLCHAIN_TYPE], ctx.toolchains[OCAML_TOOLCHAIN_TYPE]
    deps = [dep[RocqPluginInfo] for dep in ctx.attr.deps]
    sources = ctx.files.srcs + ctx.files.meta

    # The directory above a package is the one that findlib searches.
    package = ctx.actions.declare_directory("%s.findlib/%s" % (ctx.label.name, ctx.attr.package))
    record = write_record(ctx, "plugin", {
        "deps": [dep.record.path for dep in deps],
        "dir": package_path(ctx.label) + ("/" + ctx.attr.subdirectory if ctx.attr.subdirectory else ""),
        "flags": ctx.attr.flags,
        "installation": rocq.inventory.path,
        "meta": workspace_path(ctx.file.meta) if ctx.attr.meta else "",
        "name": ctx.attr.package,
        "output": package.path,
        "profile": ctx.attr.dune_profile,
        "sources": [file_record(file) for file in sources],
        "toolchain": ocaml.record.path,
    })
    needs = [dep.files for dep in deps]
    run_step(ctx, "rocq", "plugin", record, sources + needs + [rocq.inventory, rocq.files, ocaml.files], "RocqPlugin", ctx.label, [package], pins = ocaml.pins)
    return [DefaultInfo(files = depset([package])), RocqPluginInfo(record = record, files = depset([record, package], transitive = needs))]

rocq_plugin = rule(
    implementation = _impl,
    doc = """Builds one findlib package of OCaml plugins, in the directory `NAME.findlib/PACKAGE`, as it would be installed.

It gives the commands of coq_makefile, or with `dune_profile` it runs dune.""",
    attrs = dict(
        ROCQ_RUNNER,
        package = attr.string(mandatory = True, doc = "The name of the package: `p`, for `Declare ML Module \"p.plugin\"`."),
        srcs = attr.label_list(
            allow_files = True,
            doc = "Its `.ml`, `.mli`, `.mlg`, `.mll`, `.mlpack` and `.mllib` files. For dune, all that dune reads, `dune-project` too.",
        ),
        meta = attr.label(allow_single_file = True, doc = "Its `META` file. By default one is generated, which defines `PACKAGE.plugin`."),
        flags = attr.string_list(
            doc = "Flags for `ocamlfind ocamlopt`. `{compiler_flags}` and `{compiler_warnings}` stand for those that Rocq was built with.",
            default = ["{compiler_flags}", "{compiler_warnings}"],
        ),
        deps = attr.label_list(providers = [RocqPluginInfo], doc = "The plugins that it uses."),
        dune_profile = attr.string(doc = "Has dune build it, with this profile. `meta` and `flags` then play no part."),
        subdirectory = attr.string(doc = "The path from this package to the directory of its project file or `dune-project`, if that is not the package itself."),
    ),
    toolchains = TOOLCHAINS + OCAML_TOOLCHAINS,
    provides = [RocqPluginInfo],
)
