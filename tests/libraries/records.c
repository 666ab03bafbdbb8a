// An extension with four faults, of which three lie behind magic values.
#include <Python.h>

static int copy_name(const unsigned char *data, Py_ssize_t size) {
    char *name = malloc(8);
    for (Py_ssize_t i = 0; i < size; i++)
        name[i] = data[i];  // overflow
    int first = size ? name[0] : 0;
    free(name);
    return first;
}

static int read_freed(void) {
    volatile char *gone = malloc(4);
    free((void *)gone);
    return gone[1];  // use after free
}

static int scale(int factor) {
    return factor * 0x7000000;  // signed overflow
}

static PyObject *parse(PyObject *module, PyObject *bytes) {
    const unsigned char *data = (const unsigned char *)PyBytes_AS_STRING(bytes);
    Py_ssize_t size = PyBytes_GET_SIZE(bytes);
    if (size < 4 || data[0] != 0xC9) Py_RETURN_NONE;
    if (data[1] != 0x4D) Py_RETURN_NONE;
    if (data[2] == 0x8F) return PyLong_FromLong(copy_name(data + 3, size - 3));
    if (data[2] == 0x17) return PyLong_FromLong(read_freed());
    if (data[2] == 0xE2) return PyLong_FromLong(scale(data[3]));
    Py_RETURN_NONE;
}

static PyObject *peek(PyObject *module, PyObject *address) {
    return PyLong_FromLong(*(volatile char *)PyLong_AsSize_t(address));  // wild pointer
}

static PyMethodDef methods[] = {{"parse", parse, METH_O}, {"peek", peek, METH_O}, {NULL}};
static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "records", NULL, -1, methods};

PyMODINIT_FUNC PyInit_records(void) { return PyModule_Create(&definition); }
