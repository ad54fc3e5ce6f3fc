/* Count references as Python's own headers do for the stable ABI of 3.11, which every later version supports.
 * Cython 3.3 replaces that with a call into the interpreter, which is a third of the time of a small problem. */
#if defined(Py_LIMITED_API) && Py_LIMITED_API < 0x030C0000
#undef Py_INCREF
#undef Py_DECREF
#undef Py_XINCREF
#undef Py_XDECREF
#define Py_INCREF(object) (Py_INCREF)((PyObject*)(object))
#define Py_DECREF(object) (Py_DECREF)((PyObject*)(object))
#define Py_XINCREF(object) (Py_XINCREF)((PyObject*)(object))
#define Py_XDECREF(object) (Py_XDECREF)((PyObject*)(object))
#endif
