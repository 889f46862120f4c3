"""The rocq_ocaml_toolchain rule."""

load("//rules/private:pins.bzl", "ORIGINS", "declare_pins")
load("//rules/private:steps.bzl", "ROCQ_RUNNER", "write_record")
load("//rules/private/toolchains:choice.bzl", "chosen_type", "if_registered")

OCAML_TOOLCHAIN_TYPE = chosen_type("ocaml")
OCAML_TOOLCHAINS = [OCAML_TOOLCHAIN_TYPE] + if_registered("ocaml")

def _impl(ctx):
    if ctx.attr.ocamlfind and ctx.attr.ocamlfind_path or ctx.attr.dune and ctx.attr.dune_path:
        fail("give a tool by label or by path, not both")
    own_root = ctx.label.workspace_root or "."
    record = write_record(ctx, "ocaml", {
        "dune": ctx.file.dune.path if ctx.attr.dune else ctx.attr.dune_path,
        "env": {name: value.replace("{repository}", own_root) for name, value in ctx.attr.env.items()},
        "ocamlfind": ctx.file.ocamlfind.path if ctx.attr.ocamlfind else ctx.attr.ocamlfind_path,
    })

    # A step names the record, and takes all the files as inputs.
    files = ctx.files.ocamlfind + ctx.files.dune + ctx.files.files
    pins = declare_pins(ctx, "rocq", files) if ctx.attr.origins else None
    return [platform_common.ToolchainInfo(record = record, files = depset([record] + files), pins = pins)]

rocq_ocaml_toolchain = rule(
    implementation = _impl,
    doc = """OCaml, with its packages. Register it with the type `@nyala//rules:ocaml_toolchain_type`.

For a plugin it must be the OCaml that Rocq was compiled with.""",
    attrs = dict(
        ROCQ_RUNNER,
        dune = attr.label(allow_single_file = True, cfg = "exec", doc = "`dune`, for a hermetic build. Only a dune library needs it."),
        dune_path = attr.string(doc = "The absolute path of an installed `dune`, in place of `dune`."),
        env = attr.string_dict(
            doc = "Variables for the tools, such as `OCAMLPATH` and `PATH`. `{repository}` stands for the root of this target's repository.",
        ),
        files = attr.label_list(allow_files = True, cfg = "exec", doc = "The other tools, and the packages."),
        ocamlfind = attr.label(allow_single_file = True, cfg = "exec", doc = "`ocamlfind`, for a hermetic build. The compilers are sought beside it first."),
        ocamlfind_path = attr.string(doc = "The absolute path of an installed `ocamlfind`, in place of `ocamlfind`."),
        origins = ORIGINS,
    ),
)
