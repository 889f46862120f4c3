% A file need not be named after its module.
:- module text.words.
:- interface.

:- func greeting = string.

:- implementation.

    % ++ comes with the parent's import of string.
greeting = "Hello:" ++ space.
