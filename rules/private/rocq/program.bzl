"""The rocq_program rule."""

load("//rules/private:steps.bzl", "ROCQ_RUNNER", "file_record", "run_step", "write_record")
load("//rules/private/ocaml:toolchain.bzl", "OCAML_TOOLCHAINS", "OCAML_TOOLCHAIN_TYPE")
load(":providers.bzl", "RocqInfo")

def _impl(ctx):
    ocaml = ctx.toolchains[OCAML_TOOLCHAIN_TYPE]
    emitted = [directory for module in ctx.attr.modules for directory in module[OutputGroupInfo].emitted.to_list()]
    program = ctx.actions.declare_file(ctx.attr.program + ".exe")
    record = write_record(ctx, "program", {
        "emitted": [directory.path for directory in emitted],
        "flags": ctx.attr.flags,
        "main": ctx.attr.main,
        "output": program.path,
        "sources": [file_record(file) for file in ctx.files.srcs],
        "toolchain": ocaml.record.path,
    })
    run_step(ctx, "rocq", "program", record, emitted + ctx.files.srcs + [ocaml.files], "RocqProgram", ctx.label, [program], pins = ocaml.pins)
    return [DefaultInfo(executable = program)]

rocq_program = rule(
    implementation = _impl,
    doc = "Compiles extracted and hand-written OCaml to the program `PROGRAM.exe`, which `bazel run` starts.",
    attrs = dict(
        ROCQ_RUNNER,
        program = attr.string(mandatory = True, doc = "The name of its file, less `.exe`."),
        modules = attr.label_list(providers = [RocqInfo], doc = "The `rocq_module` targets that extract its code."),
        srcs = attr.label_list(allow_files = [".ml", ".mli"], doc = "Its other sources."),
        flags = attr.string_list(doc = "Flags for `ocamlfind ocamlopt`, such as `-package zarith`."),
        main = attr.string(doc = "The OCaml module that it runs. Only what that uses is linked; by default all is."),
    ),
    executable = True,
    toolchains = OCAML_TOOLCHAINS,
)
