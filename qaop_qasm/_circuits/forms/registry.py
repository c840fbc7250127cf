"""The forms by name. Each is imported when it is first used."""

from pkgutil import resolve_name
from typing import Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._circuits.forms.form import Form

FORMS = {
    "hardware": "qaop_qasm._circuits.forms.hardware:HardwareForm",
    "table": "qaop_qasm._circuits.forms.table:TableForm",
    "paper": "qaop_qasm._circuits.forms.paper:PaperForm",
    "qsvt": "qaop_qasm._circuits.forms.qsvt.form:QsvtForm",
}


def form_named(name: str) -> Form[Any]:
    if not isinstance(name, str) or name not in FORMS:
        raise QaopError(f"--form must be one of {', '.join(FORMS)}, not {name!r}.")
    form: Form[Any] = resolve_name(FORMS[name])()
    return form
