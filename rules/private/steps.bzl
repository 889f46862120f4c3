"""Helpers for the rules: they write records and start the step runner, which does all staging."""

RUNNER_ATTRS = {
    "_runner": attr.label(default = "//rules/private:step_runner", allow_files = True, executable = True, cfg = "exec"),
}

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
    ctx.actions.write(record, json.encode(value))
    return record

def run_step(ctx, language, action, record, inputs, mnemonic, subject, outputs = [], stamp = None, shell_environment = False):
    """Declares an action that runs one step. Its environment holds only what --action_env sets to a value.

    Args:
      ctx: The context of a rule that has RUNNER_ATTRS.
      language: The name of the language.
      action: What the language is asked to do.
      record: The File of the record that it is done to.
      inputs: A list of Files and of depsets: all else that the step reads.
      mnemonic: The mnemonic of the action.
      subject: What the progress line names.
      outputs: The Files that the step publishes.
      stamp: A File to write if the step passes, for a step with no outputs.
      shell_environment: Whether it gets all that a genrule would, PATH included.
    """
    stamps = [stamp] if stamp else []

    # Bazel puts its client's PATH here too, which would tie every key to one shell.
    env = {name: value for name, value in ctx.configuration.default_shell_env.items() if name not in ("PATH", "TMPDIR")}
    ctx.actions.run(
        executable = ctx.executable._runner,
        arguments = [language, action, record.path] + [file.path for file in stamps],
        inputs = depset(
            [record] + [item for item in inputs if type(item) == "File"],
            transitive = [item for item in inputs if type(item) == "depset"],
        ),
        outputs = outputs + stamps,
        env = None if shell_environment else dict(env, NYALA_PASS = " ".join(sorted(env))),
        use_default_shell_env = shell_environment,
        mnemonic = mnemonic,
        progress_message = "%s %s" % (mnemonic, subject),
    )
