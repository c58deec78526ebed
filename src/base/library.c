#include "base/library.h"

#include <dlfcn.h>
#include <string.h>

static tj_status fail_to_load(const char *soname, const char *purpose, tj_error *error)
{
    const char *reason = dlerror();
    return tj_fail(error, TJ_ERROR_FEATURE, "%s needs %s, which could not be loaded (%s)", purpose,
                   soname, reason ? reason : "no reason given");
}

tj_status tj_library_load(const char *soname, const char *purpose, const tj_symbol *symbols,
                          size_t count, void *table, tj_error *error)
{
    void *library = dlopen(soname, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    if (!library)
        return fail_to_load(soname, purpose, error);
    tj_status status = TJ_OK;
    for (size_t k = 0; k < count && status == TJ_OK; k++) {
        void *address = dlsym(library, symbols[k].name);
        if (address)
            memcpy((char *)table + symbols[k].offset, &address, sizeof address);
        else
            status = fail_to_load(soname, purpose, error);
    }
    dlclose(library);
    return status;
}

tj_status tj_missing_feature(const char *feature, const char *purpose, tj_error *error)
{
    return tj_fail(error, TJ_ERROR_FEATURE,
                   "%s needs the '%s' feature, which this build lacks; install its library and "
                   "configure with -D%s=enabled",
                   purpose, feature, feature);
}
