"""The installed library's C functions, called as a C program would call them."""

import ctypes

import numpy as np


class RefusedError(Exception):
    """Its arguments are the code and the message."""


class Status(ctypes.Structure):
    _fields_ = (("code", ctypes.c_int), ("message", ctypes.c_char * 256))


class Functions:
    def __init__(self, library):
        self.shared = ctypes.CDLL(str(library.prefix / "lib" / "libpyplume.so"))

    def __call__(self, name, *arguments):
        """A float is passed as a double, an int as an int, and an array by its address."""
        status = Status()
        code = getattr(self.shared, f"pyplume_{name}")(*map(_in_c, arguments), ctypes.byref(status))
        assert code == status.code
        if code:
            raise RefusedError(code, status.message.decode())

    def create(self, kind, *settings):
        return Model(self, kind).set(*settings)


def _in_c(value):
    if isinstance(value, np.ndarray):
        return value.ctypes
    if isinstance(value, float):
        return ctypes.c_double(value)
    return value.encode() if isinstance(value, str) else value


class Model:
    def __init__(self, call, kind):
        self.call, self.handle = call, ctypes.c_void_p()
        call("create", ctypes.byref(self.handle), kind)

    def set(self, *settings, number=1):
        """Take dictionaries in a scenario's form."""
        for tables in settings:
            for name, value in tables.items():
                if isinstance(value, dict):
                    self.set({f"{name}.{key}": item for key, item in value.items()}, number=number)
                elif isinstance(value, str):
                    self.call("set_word", self.handle, name, number, value)
                elif np.ndim(value):
                    values = np.ascontiguousarray(value, float)
                    self.call("set_array", self.handle, name, number, values.size, values)
                else:
                    self.call("set", self.handle, name, number, float(value))
        return self

    def step(self, fed_by=None):
        if fed_by:
            self.call("feed", self.handle, fed_by.handle)
        self.call("step", self.handle, 3600.0)
        return self

    def get(self, name, n=1, number=1):
        values = np.full(n, -1.0)
        self.call("get", self.handle, name, number, n, values)
        return values
