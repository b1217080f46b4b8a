/* Finds the functions of pwlnet.h in the installed package. Like Python.h, include it first. */
#ifndef PWLNET_IMPORT_H
#define PWLNET_IMPORT_H

#include <Python.h>
#include <signal.h>

#include "pwlnet.h"

/* For extension modules; needs the GIL. Returns NULL with an exception set on failure.
 * The table lasts as long as the process. */
static inline const pwlnet_api *pwlnet_import(void)
{
    const pwlnet_api *api;
    PyObject *module = PyImport_ImportModule("pwlnet._core.table");
    if (!module)
        return NULL;
    api = (const pwlnet_api *)PyCapsule_Import("pwlnet._core.table.API", 0);
    Py_DECREF(module);
    if (api && api->version < PWLNET_API_VERSION) {
        PyErr_Format(PyExc_ImportError, "this code needs version %d of pwlnet's C API, but %d is installed",
                     PWLNET_API_VERSION, (int)api->version);
        return NULL;
    }
    return api;
}

#ifndef Py_LIMITED_API

/* Starts Python and releases the GIL. The program keeps its locale and its signal handlers. */
static inline PyStatus pwlnet_start_python(const char *python)
{
    PyPreConfig early;
    PyConfig config;
    PyStatus status;
    PyOS_sighandler_t handler;
    PyPreConfig_InitPythonConfig(&early);
    early.configure_locale = 0;
    status = Py_PreInitialize(&early);
    if (PyStatus_Exception(status))
        return status;
    PyConfig_InitPythonConfig(&config);
    config.install_signal_handlers = 0;
    config.configure_c_stdio = 0;
    status = PyConfig_SetBytesString(&config, &config.program_name, python);
    if (!PyStatus_Exception(status))
        status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status))
        return status;
    /* The first import of signal takes over a default SIGINT whatever the configuration says. */
    handler = PyOS_getsig(SIGINT);
    Py_XDECREF(PyImport_ImportModule("_signal"));
    PyErr_Clear();
    if (handler == SIG_DFL)
        PyOS_setsig(SIGINT, SIG_DFL);
    PyEval_SaveThread();
    return status;
}

/* The default interpreter's path, as bytes: a quoted string would not survive both sh and make. */
#ifndef PWLNET_PYTHON
#define PWLNET_PYTHON 'p', 'y', 't', 'h', 'o', 'n', '3'
#endif

/* For programs with their own main; call it before starting threads. `python` is the interpreter whose
 * environment has pwlnet, or NULL for the one that ran `pwlnet config`.
 * Returns NULL with `message` filled in on failure. */
static inline const pwlnet_api *pwlnet_embed(const char *python, char message[PWLNET_MESSAGE_SIZE])
{
    static const unsigned char configured[] = {PWLNET_PYTHON, 0};
    const pwlnet_api *api;
    PyGILState_STATE gil;
    if (!Py_IsInitialized()) {
        PyStatus status = pwlnet_start_python(python ? python : (const char *)configured);
        if (PyStatus_Exception(status)) {
            PyOS_snprintf(message, PWLNET_MESSAGE_SIZE, "cannot start Python: %s",
                          status.err_msg ? status.err_msg : "it asked to exit");
            return NULL;
        }
    }
    gil = PyGILState_Ensure();
    api = pwlnet_import();
    if (!api) {
        PyObject *type, *error, *traceback, *text;
        const char *reason;
        PyErr_Fetch(&type, &error, &traceback);
        text = PyObject_Str(error);
        reason = text ? PyUnicode_AsUTF8(text) : NULL;
        PyOS_snprintf(message, PWLNET_MESSAGE_SIZE, "cannot import pwlnet: %s", reason ? reason : "out of memory");
        PyErr_Clear();
        Py_XDECREF(text);
        Py_XDECREF(type);
        Py_XDECREF(error);
        Py_XDECREF(traceback);
    }
    PyGILState_Release(gil);
    return api;
}

#endif
#endif
