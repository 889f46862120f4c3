"""Helpers for the rules: they write records and start the step runner, which does all staging."""

def _runner(name):
    return attr.label(default = "//rules/private:%s_runner" % name, allow_files = True, executable = True, cfg = "exec")

# The runner is in the key of every action, so each language has its own.
ALBATROSS_RUNNER = {"_runner": _runner("albatross")}
GENERATE_RUNNER = {"_runner": _runner("generate")}
LAMBDAPI_RUNNER = {"_runner": _runner("lambdapi")}
MERCURY_RUNNER = {"_runner": _runner("mercury")}
ROCQ_RUNNER = {"_runner": _runner("rocq")}

HEAVY = attr.bool(doc = "Has Bazel set 8 GiB of memory aside for it. Bazel 4 cannot.")

# Bazel 6 brought both this function and resource sets.
_HAS_RESOURCE_SETS = hasattr(config_common, "toolchain_type")

_PLAIN = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-+~'"

def _much_memory(_os, _inputs):
    return {"cpu": 1, "memory": 8192}

def workspace_path(file):
    """Returns a file's place in the tree of sources, even if it is generated.

    Args:
      file: A File.

    Returns:
      A relative path. Another repository's files lie under external/.
    """
    path = file.short_path
    return "external/" + path[len("../"):] if path.startswith("../") else path

def package_path(label):
    """Returns the directory of a label's package, in the form that workspace_path uses.

    Args:
      label: A Label.

    Returns:
      A relative path, "." for the root of the main repository.
    """
    parts = ["external", label.workspace_name] if label.workspace_name else []
    return "/".join(parts + ([label.package] if label.package else [])) or "."

def file_record(file):
    """Returns the value that the runner reads as a step.File.

    Args:
      file: A File.

    Returns:
      A dict.
    """
    return {"path": workspace_path(file), "real": file.path}

def write_record(ctx, suffix, value):
    """Writes a record. Its ID is the path of the file.

    Args:
      ctx: A rule context.
      suffix: What follows the target's name in the name of the file.
      value: Plain data.

    Returns:
      The File.
    """
    record = ctx.actions.declare_file("%s.%s.json" % (ctx.label.name, suffix))

    # The runner puts the directory back. Without it a record is the same in every configuration, as path mapping needs.
    ctx.actions.write(record, json.encode(value).replace('"%s/' % ctx.bin_dir.path, '"\\u0000/'))
    return record

def run_step(
        ctx,
        language,
        action,
        record,
        inputs,
        mnemonic,
        subject,
        outputs = [],
        stamp = None,
        shell_environment = False,
        pins = None,
        heavy = False,
        small = False,
        alone = False,
        local = False):
    """Declares an action that runs one step. Its environment holds only what --action_env sets to a value.

    Args:
      ctx: The context of a rule that has the language's runner.
      language: The name of the language.
      action: What the language is asked to do.
      record: The File of the record that it is done to.
      inputs: A list of Files and of depsets: all else that the step reads.
      mnemonic: The mnemonic of the action.
      subject: What the progress line names.
      outputs: The Files that the step publishes.
      stamp: A File to write if the step passes, for a step with no outputs.
      shell_environment: Whether it gets all that a genrule would, PATH included.
      pins: The manifest of an installed toolchain, which a remote worker must match.
      heavy: Whether it needs much memory.
      small: Whether it usually takes less time than starting a sandbox does. A persistent worker may then do it.
      alone: Whether a small step changes its process, and so needs a worker of its own.
      local: Whether its result is a fact of this machine, which no cache may keep.
    """
    args = ctx.actions.args().add(language).add(action).add(record)
    if stamp:
        args.add(stamp, format = "--stamp=%s")
    if pins:
        args.add(pins, format = "--pins=%s")
    requirements = {"no-cache": "1", "no-remote": "1"} if local else {"supports-path-mapping": "1"}

    # Bazel cannot read a worker's arguments from a file whose path is not ASCII.
    if small and not heavy and not record.path.lstrip(_PLAIN):
        args.use_param_file("@%s", use_always = True).set_param_file_format("multiline")

        # Bazel 7 would give a worker mapped paths, and leave its files where they are.
        requirements = {"supports-workers": "1"}
        if not alone:
            requirements.update({"supports-multiplex-workers": "1", "worker-key-mnemonic": "Nyala"})

    # Bazel puts its client's PATH here too, which would tie every key to one shell.
    env = {name: value for name, value in ctx.configuration.default_shell_env.items() if name not in ("PATH", "TMPDIR")}
    ctx.actions.run(
        executable = ctx.executable._runner,
        arguments = [args],
        inputs = depset(
            [item for item in [record, pins] + inputs if type(item) == "File"],
            transitive = [item for item in inputs if type(item) == "depset"],
        ),
        outputs = outputs + ([stamp] if stamp else []),
        env = None if shell_environment else dict(env, NYALA_PASS = " ".join(sorted(env))),
        use_default_shell_env = shell_environment,
        mnemonic = mnemonic,
        progress_message = "%s %s" % (mnemonic, subject),
        execution_requirements = requirements,
        **({"resource_set": _much_memory} if heavy and _HAS_RESOURCE_SETS else {})
    )
