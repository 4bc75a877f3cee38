/* What Fortran cannot do for a host program: change the floating-point settings on behalf of a
 * caller, and lock against threads that OpenMP did not start. */
#include <fenv.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    int64_t words[16]; /* as `float_state` in host.f90 */
} float_state;
_Static_assert(sizeof(fenv_t) <= sizeof(float_state), "float_state is too small");

static pthread_mutex_t handle_table = PTHREAD_MUTEX_INITIALIZER;

void pyplume_hold_floats(float_state *saved)
{
    fenv_t own;
    fegetenv(&own);
    memcpy(saved, &own, sizeof own);
    fesetenv(FE_DFL_ENV);
}

void pyplume_restore_floats(const float_state *saved)
{
    fenv_t own;
    memcpy(&own, saved, sizeof own);
    fesetenv(&own);
}

void pyplume_lock_handles(void) { pthread_mutex_lock(&handle_table); }

void pyplume_unlock_handles(void) { pthread_mutex_unlock(&handle_table); }
