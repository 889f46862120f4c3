"""The rocq_toolchain rule."""

load("//rules/private:pins.bzl", "ORIGINS", "origins")
load("//rules/private:steps.bzl", "ROCQ_RUNNER", "run_step", "write_record")
load("//rules/private/toolchains:choice.bzl", "chosen_type", "if_registered")

TOOLCHAIN_TYPE = chosen_type("rocq")
TOOLCHAINS = [TOOLCHAIN_TYPE] + if_registered("rocq")

# These would show the compiler libraries that are not the toolchain's.
_AMBIENT = ["COQCORELIB", "COQLIB", "COQPATH", "OCAMLPATH", "ROCQLIB", "ROCQPATH", "ROCQRUNTIMELIB"]

def _impl(ctx):
    if ctx.attr.compiler and ctx.attr.compiler_path:
        fail("give compiler or compiler_path, not both")
    own_root = ctx.label.workspace_root or "."
    files = depset(ctx.files.compiler + ctx.files.files)
    inventory, pins = [ctx.actions.declare_file(ctx.label.name + suffix) for suffix in [".inventory.json", ".pins.json"]]
    answers = [ctx.actions.declare_file(ctx.label.name + ".answer")] if ctx.attr.ask_again else []
    compiler = ctx.file.compiler.path if ctx.attr.compiler else ctx.attr.compiler_path
    env = {name: value.replace("{repository}", own_root) for name, value in ctx.attr.env.items()}
    record = write_record(ctx, "toolchain", {
        "answer": answers[0].path if answers else "",
        "compiler": compiler,
        "env": env,
        "files": [file.path for file in ctx.files.files],
        "origins": origins(ctx),
        "output": inventory.path,
        "pins": pins.path,
    })
    if answers:
        run_step(ctx, "rocq", "ask", record, [ctx.file.ask_again], "RocqAsk", ctx.label, answers, local = True)

    # A sandbox would link each file of an installed compiler, which reads them where they are all the same.
    run_step(ctx, "rocq", "identify", record, [files] + answers, "RocqIdentify", ctx.label, [inventory, pins], small = not ctx.attr.compiler, alone = True)
    gazelle_env = dict({name: "" for name in _AMBIENT}, COQBIN = compiler.rpartition("/")[0], XDG_DATA_DIRS = "none", XDG_DATA_HOME = "none")
    gazelle_env.update(env)
    return [
        DefaultInfo(files = depset([inventory])),
        platform_common.ToolchainInfo(
            inventory = inventory,
            manifest = pins,
            # An installed compiler reads its files where they are, so only the inventory takes them as inputs.
            files = files if ctx.attr.compiler else depset(),
            compiler = compiler,
            env = env,
            for_gazelle = struct(env = gazelle_env, files = files if ctx.attr.compiler else depset()),
        ),
    ]

rocq_toolchain = rule(
    implementation = _impl,
    doc = """A Rocq compiler and its libraries. Register it with the type `@nyala//rules:rocq_toolchain_type`.

The contents of the compiler, and of the libraries that a module uses, are part of that module's action key.""",
    attrs = dict(
        ROCQ_RUNNER,
        ask_again = attr.label(
            allow_single_file = True,
            doc = "For a `compiler_path` that is a script: when this file changes, it is asked again which compiler it starts.",
        ),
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
        origins = ORIGINS,
    ),
)
