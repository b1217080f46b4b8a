/* A C extension module: the price at which three power plants meet a demand. */
#include <pwlnet_import.h>

static const pwlnet_api *pwlnet;

static PyObject *price(PyObject *module, PyObject *argument)
{
    (void)module;
    const double demand = PyFloat_AsDouble(argument);
    if (PyErr_Occurred())
        return NULL;
    const int32_t tail[] = {0, 0, 0};
    const int32_t head[] = {1, 1, 1};
    const int64_t offsets[] = {0, 1, 3, 4};
    const double slopes[] = {5, 20, 35, 80};
    const double ends[] = {100, 50, 120, 60};
    const double lower[] = {0, 0, 0};
    const double supply[] = {demand, -demand};
    const pwlnet_network network = {2, 3, tail, head, supply, offsets, slopes, ends, lower, 0, 0};

    pwlnet_solver *solver = pwlnet->create();
    pwlnet_error error;
    Py_BEGIN_ALLOW_THREADS error = pwlnet->solve(solver, &network, NULL);
    Py_END_ALLOW_THREADS

        const pwlnet_result *result = pwlnet->result(solver);
    PyObject *answer = NULL;
    if (error)
        PyErr_SetString(error == PWLNET_ERROR_MEMORY ? PyExc_MemoryError : PyExc_ValueError, pwlnet->message(solver));
    else if (result->status == PWLNET_OPTIMAL)
        answer = PyFloat_FromDouble(result->potential[1] - result->potential[0]);
    else
        answer = Py_BuildValue("");
    pwlnet->destroy(solver);
    return answer;
}

static PyMethodDef methods[] = {
    {"price", price, METH_O, "The marginal price at a demand, or None if the plants cannot meet it."},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "dispatch", NULL, -1, methods, NULL, NULL, NULL, NULL};

PyMODINIT_FUNC PyInit_dispatch(void)
{
    pwlnet = pwlnet_import();
    return pwlnet ? PyModule_Create(&definition) : NULL;
}
