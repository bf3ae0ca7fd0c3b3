"""Python offers the schema's options, and no others. cli/src/args/parity.rs checks the schema against the library."""

import inspect

import pytest

import trigon
from trigon._messages import ARGUMENTS, FUNCTIONS
from trigon._problem import Problem
from trigon.v1 import problems_pb2 as pb

SPEC = pb.JobSpec.DESCRIPTOR
MESSAGES = {field.name: field.message_type for field in SPEC.oneofs_by_name["problem"].fields}
PROBLEMS = {name: function for name, function in vars(trigon).items() if isinstance(function, Problem)}

# A function asks the problem with which its name begins, but for these.
OTHER_PROBLEMS = {"densest": "subgraph", "edge_cover": "subgraph", "histogram": "count"}

# The options that a function sets by being called, in place of an argument.
IMPLIED_OPTIONS = {
    "count_per": {"per_vertex", "per_edge"},
    "edge_cover": {"edge_cover"},
    "negative_all_pairs": {"all_pairs"},
    "product_with_witnesses": {"witnesses"},
    "subgraph_all_pairs": {"all_pairs"},
    "triangle_all_pairs": {"all_pairs"},
}

# The outputs that a function asks for by being called.
IMPLIED_OUTPUTS = {"apsp_pairs": {"pairs"}}

# The arguments that are no option of a problem: its inputs, and those that choose what is returned.
INPUTS = {"a", "b", "buyers", "distances", "graph", "points", "rates", "sellers"}
OTHER_ARGUMENTS = {"eccentricities", "matrix", "options", "part"}


def options_of(message):
    """The names of a message's fields, in which a whole `oneof` is one. An `optional` has one that begins with _."""
    oneofs = [oneof for oneof in message.oneofs if not oneof.name.startswith("_")]
    members = {field.name for oneof in oneofs for field in oneof.fields}
    return (set(message.fields_by_name) - members) | {oneof.name for oneof in oneofs}


def problem_of(function):
    return OTHER_PROBLEMS.get(function, function.split("_")[0])


def arguments_of(function):
    return set(inspect.signature(PROBLEMS[function]).parameters) - INPUTS - OTHER_ARGUMENTS


@pytest.mark.parametrize("problem", MESSAGES)
def test_each_option_of_a_problem_is_offered(problem):
    functions = [function for function in PROBLEMS if problem_of(function) == problem]
    assert functions, f"the schema has the problem {problem}, which python/trigon/_problems.py lacks"

    offered = set()
    for function in functions:
        offered |= arguments_of(function) | IMPLIED_OPTIONS.get(function, set()) | IMPLIED_OUTPUTS.get(function, set())
    for option in options_of(MESSAGES[problem]):
        assert ARGUMENTS.get(option, option) in offered, (
            f"the schema has {problem}.{option}, which python/trigon/_problems.py lacks"
        )


@pytest.mark.parametrize("function", PROBLEMS)
def test_each_argument_sets_an_option(function):
    problem = problem_of(function)
    known = {ARGUMENTS.get(option, option) for option in options_of(MESSAGES[problem])}
    extra = arguments_of(function) - known
    assert not extra, f"trigon.{function} takes {extra}, which {problem} in proto/trigon/v1/problems.proto lacks"


def test_messages_can_name_each_option_that_has_no_argument():
    assert set().union(*IMPLIED_OPTIONS.values()) == set(FUNCTIONS)


def assert_same(schema, python):
    assert not schema - python, f"the schema has {schema - python}, which python/trigon/_options.py lacks"
    assert not python - schema, f"Python has {python - schema}, which proto/trigon/v1/problems.proto lacks"


def test_the_options_for_reading_are_the_schemas():
    reading = trigon.GraphOptions.__optional_keys__ - trigon.Options.__optional_keys__
    assert_same(options_of(pb.ReadOptions.DESCRIPTOR), reading)


def test_the_options_of_every_job_are_the_schemas():
    # Python returns what a job writes, so it has no `output`.
    schema = options_of(SPEC) - {"files", "inputs", "output", "problem", "reading"}
    assert_same(schema, trigon.Options.__optional_keys__ - {"cluster"})
