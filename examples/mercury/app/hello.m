:- module hello.
:- interface.
:- import_module io.

:- pred main(io::di, io::uo) is det.

:- implementation.
:- import_module even, odd, string, text, text.marks, text.words.

main(!IO) :-
    io.write_string(greeting ++ even.law ++ comma ++ odd.law ++ stop, !IO).
