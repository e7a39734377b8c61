"""A message keeps its flags and rows however it is worded."""

import pickle

from sklearn_gdsarm._messages import Argument, Message, Name, Remedy, RunNumber, joined
from sklearn_gdsarm.command._flags import in_flags


def test_pieces_are_worded_for_python_and_for_a_shell():
    first = Message(
        Name("whole_plot"), " is odd in ", RunNumber(1), Remedy("; see nrep")
    )
    message = joined(". ", [first, Message("Try ", Argument("block", "my day"))])
    assert message == (
        "whole_plot is odd in row 1 (counting from 0); see nrep. Try block='my day'"
    )
    assert in_flags(pickle.loads(pickle.dumps(message)), [4, 7]) == (
        '--whole-plot is odd in row 7 of the file. Try --block "my day"'
    )


def test_a_users_own_words_are_never_rewritten():
    words = "keep=low is in row 0 (counting from 0) of ModelAveragingSelector"
    assert in_flags(Message(words), [5]) == words
