"""Everything public in the notebook interface is documented, with an example that runs."""

import doctest
import inspect

import pytest

import mhw_xl

PUBLIC = {name: getattr(mhw_xl, name) for name in mhw_xl.__all__}
PUBLIC |= {
    f"{name}.{attribute}": member
    for name, owner in PUBLIC.items()
    if isinstance(owner, type)
    for attribute, member in inspect.getmembers(owner, inspect.isfunction)
    if not attribute.startswith("_")
}


@pytest.mark.parametrize("name", PUBLIC)
def test_its_example_runs(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"mhw_xl": mhw_xl}, name, None, None)
    report = []
    failed, attempted = doctest.DocTestRunner().run(example, out=report.append)
    assert attempted and not failed, "".join(report)


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if not isinstance(member, type)])
def test_it_describes_each_parameter_and_its_result(name):
    parameters, returns, _ = inspect.getdoc(PUBLIC[name]).partition("Returns\n-------")
    lines = parameters.partition("Parameters\n----------\n")[2].splitlines()
    headings = [line.split(" : ")[0] for line in lines if line[:1].strip()]
    described = {word.strip("* ") for heading in headings for word in heading.split(",")}
    assert returns and described == inspect.signature(PUBLIC[name]).parameters.keys() - {"self"}
