% This module and odd import each other.
:- module even.
:- interface.

:- func name = string.
:- func rule = string.

:- implementation.
:- import_module odd, phrase, string.

name = "even".
rule = even.name ++ phrase.follows ++ odd.name.
