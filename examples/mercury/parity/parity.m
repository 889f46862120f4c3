% A package file. Nyala reads it; mmc never does.
:- package parity.
:- interface.
:- include_module even, odd.
:- implementation.
:- include_module phrase.
:- end_package parity.
