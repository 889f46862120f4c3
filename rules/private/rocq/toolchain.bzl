"""The rocq_toolchain rule."""

load("//rules/private:steps.bzl", "RUNNER_ATTRS", "run_step", "write_record")

TOOLCHAIN_TYPE = str(Label("//rules:rocq_toolchain_type"))

def _impl(ctx):
    if ctx.attr.compiler and ctx.attr.compiler_path:
        fail("give compiler or compiler_path, not both")
    own_root = ctx.label.workspace_root or "."
    files = depset(ctx.files.compiler + ctx.files.files)
    inventory = ctx.actions.declare_file(ctx.label.name + ".inventory.json")
    record = write_record(ctx, "toolchain", {
        "compiler": ctx.file.compiler.path if ctx.attr.compiler else ctx.attr.compiler_path,
        "env": {name: value.replace("{repository}", own_root) for name, value in ctx.attr.env.items()},
        "others": [file.path for file in ctx.files.files if file.extension != "vo"],
        "output": inventory.path,
    })
    run_step(ctx, "rocq", "identify", record, [files], "RocqIdentify", ctx.label, outputs = [inventory])
    return [
        DefaultInfo(files = depset([inventory])),
        # An installed compiler reads its files where they are, so only the inventory takes them as inputs.
        platform_common.ToolchainInfo(inventory = inventory, files = files if ctx.attr.compiler else depset()),
    ]

rocq_toolchain = rule(
    implementation = _impl,
    doc = """A Rocq compiler and its libraries. Register it with the type `@nyala//rules:rocq_toolchain_type`.

The contents of the compiler, and of the libraries that a module uses, are part of that module's action key.""",
    attrs = dict(
        RUNNER_ATTRS,
        compiler = attr.label(
            allow_single_file = True,
            cfg = "exec",
            doc = "`coqc` or `rocq`, for a hermetic build. `coqchk` and `coqdoc` are taken from beside it.",
        ),
        compiler_path = attr.string(doc = "The absolute path of an installed `coqc` or `rocq`, in place of `compiler`."),
        env = attr.string_dict(
            doc = "Variables for the tools, such as `COQLIB`. `{repository}` stands for the root of this target's repository.",
        ),
        files = attr.label_list(allow_files = True, cfg = "exec", doc = "The compiler's other files, and its libraries."),
    ),
)
