:- module main.
:- interface.
:- import_module io.
:- pred main(io::di, io::uo) is det.
:- implementation.
:- import_module list, string.

:- func codes = list(int).
codes = [0'', 0'", 0'%, 0'\, 0'.].

:- import_module after_codes.

:- func text = string.
text = "\x41\" ++ "\101\" ++ "a ""quoted"" word.
:- import_module unseen.
".

/* :- import_module unseen. */ :- use_module 'after_text',
    after_text__child.

main(!IO) :- io.write_string(text, !IO).
