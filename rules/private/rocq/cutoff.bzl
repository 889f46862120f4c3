"""Cut-off: a module is compiled against the interfaces of its dependencies, and then linked with their objects."""

load("//rules/private:steps.bzl", "run_step")

_FlagInfo = provider(doc = "The value of a flag.", fields = {"on": "A bool."})

def _flag_impl(ctx):
    return [_FlagInfo(on = ctx.build_setting_value)]

cutoff_flag = rule(implementation = _flag_impl, build_setting = config.bool(flag = True))

CUTOFF_FLAG = attr.label(default = "//rules:rocq_cutoff", providers = [_FlagInfo])

def join_interfaces(sets):
    """Joins the interfaces of some targets.

    Args:
      sets: A list of depsets, with None for a target that has no interfaces.

    Returns:
      A depset, or None if one of them is.
    """
    return None if None in sets else depset(transitive = sets)

def declare_interface(ctx, project, deps):
    """Declares a module's interface, which records those of all that it requires.

    Args:
      ctx: The context of a rule whose attribute _cutoff is CUTOFF_FLAG.
      project: Its RocqProjectInfo.
      deps: What gather gives for its deps.

    Returns:
      A File, or None if the module is to have none.
    """
    if ctx.attr._cutoff[_FlagInfo].on and project.cutoff and deps.interfaces != None:
        return ctx.actions.declare_file(ctx.label.name + ".ivo")
    return None

def compile_module(ctx, record, inputs, deps, outputs, interface):
    """Declares the actions that make a module's object.

    Args:
      ctx: The context of a rocq_module.
      record: The File of its record.
      inputs: A list of Files and depsets: all that it reads but its dependencies' objects and interfaces.
      deps: What gather gives for its deps.
      outputs: The Files that compiling it writes, less its interface.
      interface: What declare_interface gave.
    """
    subject = ctx.file.src.short_path
    action, mnemonic, whole = "compile", "RocqCompile", [deps.objects]
    if interface:
        outputs, whole = outputs + [interface], whole + [deps.interfaces]

    # Only the second action sees whole objects. If the first finds that it needs them, it leaves the compiling to the second.
    if interface and deps.members and not ctx.attr.reads_proofs and not ctx.attr.emits:
        draft = [ctx.actions.declare_file(ctx.label.name + suffix) for suffix in [".draft", ".draft-glob"]]
        run_step(ctx, "rocq", "draft", record, inputs + [deps.interfaces], mnemonic, subject, draft, heavy = ctx.attr.heavy)
        action, mnemonic, whole = "link", "RocqLink", whole + draft
    run_step(ctx, "rocq", action, record, inputs + whole, mnemonic, subject, outputs, heavy = ctx.attr.heavy, small = action == "link")
