"""Helpers for the repository rules that look at this machine."""

def absolute_label(label):
    """Spells a Label so that it means the same in any repository.

    Args:
      label: A Label.

    Returns:
      A string.
    """
    text = str(label)
    return text if text.startswith("@") else "@" + text

def exists(ctx, path):
    """Tells whether a path exists, and has the repository made again when that changes, if Bazel can.

    Args:
      ctx: A repository context.
      path: An absolute path.

    Returns:
      A bool.
    """
    if hasattr(ctx, "watch") and not str(path).startswith(str(ctx.path(".").dirname)):
        ctx.watch(path)
    return ctx.path(path).exists

def path_list(ctx, variable):
    """Returns the absolute directories that an environment variable lists.

    Args:
      ctx: A repository context.
      variable: The name of the variable, which the rule should list in environ.

    Returns:
      A list of strings.
    """
    return [entry for entry in ctx.os.environ.get(variable, "").split(":") if entry.startswith("/")]

def find_tool(ctx, name, directories = None):
    """Finds a program.

    Args:
      ctx: A repository context.
      name: The name of the program.
      directories: Where to look; by default, PATH.

    Returns:
      Its absolute path, or "".
    """
    for directory in directories or path_list(ctx, "PATH"):
        path = directory.rstrip("/") + "/" + name
        if exists(ctx, path):
            return path
    return "" if directories else str(ctx.which(name) or "")

def write_toolchain(ctx, bzl, kind, attrs, watched_attr, watched, patterns, exclude = []):
    """Writes a BUILD file with one target, called toolchain.

    The watched paths are linked into the repository and given to the toolchain as files.
    Bazel then notices any change to them, with any date, and keys actions by their contents.

    Args:
      ctx: A repository context.
      bzl: The Label of the file that defines the toolchain rule.
      kind: The name of that rule.
      attrs: Its attributes, as a dict of plain values.
      watched_attr: The attribute that takes the watched files.
      watched: Absolute paths of files and directories. Those that do not exist are skipped.
      patterns: Glob patterns for the files that count below a watched directory, such as "**/*.vo".
      exclude: Glob patterns for those among them that do not.
    """
    globs = []
    for i, path in enumerate(watched):
        if exists(ctx, path):
            link = "watched/%d" % i
            ctx.symlink(path, link)
            globs += [link] + [link + "/" + pattern for pattern in patterns]
    lines = ["load(%r, %r)" % (absolute_label(bzl), kind), "", kind + "(", '    name = "toolchain",']
    lines += ["    %s = %r," % (name, value) for name, value in attrs.items()]
    lines.append("    %s = glob(%r, exclude = %r, allow_empty = True)," % (watched_attr, globs, exclude))
    lines += ['    visibility = ["//visibility:public"],', ")", ""]
    ctx.file("BUILD.bazel", "\n".join(lines))
