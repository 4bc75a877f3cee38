/* A host with its own threads, traps, rounding and flags: manners ROUNDS [notraps].
 * Four threads share the rounds of create and free. Each also runs every kind of model. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <pyplume.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition)                                                                         \
    if (!(condition)) {                                                                            \
        fprintf(stderr, "line %d: %s\n", __LINE__, status.message);                                \
        exit(1);                                                                                   \
    }
#define SET(handle, name, value) pyplume_set(handle, name, 1, value, &status)

enum { THREADS = 4, KINDS = 5 };
static const char *kinds[KINDS] = {"plume", "puff", "particle", "windfield", "average"};
static int rounds, traps;

static double run(const char *engine, int in_field, int steps)
{
    const double cells[] = {4, 4}, faces[] = {0, 20, 200, 2000}, corner[] = {-500, -1000};
    pyplume_status status = {0};
    pyplume_handle model, wind, average;
    double mean = 0;

    pyplume_create(&model, engine, &status);
    pyplume_create(&wind, "windfield", &status);
    pyplume_create(&average, "average", &status);
    SET(model, "source.height", 20);
    SET(model, "source.emission", 1);
    SET(model, "receptor.x", 300);
    SET(model, "receptor.y", 0);
    SET(model, "particles.quality", -4);
    SET(model, "particles.cell_size", 200);
    if (in_field) {
        pyplume_set_array(wind, "field.cells", 1, 2, cells, &status);
        pyplume_set_array(wind, "field.corner", 1, 2, corner, &status);
        pyplume_set_array(wind, "field.layer_faces", 1, 4, faces, &status);
        SET(wind, "field.spacing", 500);
        SET(wind, "site.latitude", 50);
        SET(wind, "site.longitude", 0);
        SET(wind, "weather.day", 100);
        SET(wind, "weather.hour", 12);
        SET(wind, "station.wind_speed", 4);
        SET(wind, "station.wind_direction", 270);
        SET(wind, "station.temperature", 290);
        SET(wind, "station.cloud_cover", 5);
    } else {
        SET(model, "weather.wind_speed", 4);
        SET(model, "weather.wind_direction", 270);
        SET(model, "weather.stability_class", 4);
    }
    for (int i = 0; i < steps; i++) {
        if (in_field) {
            pyplume_step(wind, 3600, &status);
            pyplume_feed(model, wind, &status);
        }
        pyplume_step(model, 600, &status);
        pyplume_feed(average, model, &status);
        pyplume_step(average, 600, &status);
    }
    pyplume_get(average, "period_mean", 1, 1, &mean, &status);
    REQUIRE(status.code == 0 && mean > 0);
    REQUIRE(pyplume_set(model, "weather.wind_speed", 1, NAN, NULL) == PYPLUME_BAD_ARGUMENT);
    REQUIRE(pyplume_step(model, NAN, NULL) == PYPLUME_BAD_ARGUMENT);
    pyplume_destroy(model, &status);
    pyplume_destroy(wind, &status);
    REQUIRE(pyplume_destroy(average, &status) == 0);
    REQUIRE(pyplume_step(model, 600, NULL) == PYPLUME_BAD_HANDLE);
    return mean;
}

static void run_all(double *results)
{
    for (int k = 0; k < KINDS; k++)
        results[k] = run(kinds[k < 3 ? k : k - 2], k >= 3, 2);
}

static void *work(void *results)
{
    pyplume_status status = {0};

    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    feraiseexcept(FE_UNDERFLOW);
    feenableexcept(traps);
    const int flags = fetestexcept(FE_ALL_EXCEPT);
    run_all(results);
    for (int i = 0; i < rounds / THREADS; i++) {
        pyplume_handle handles[KINDS];
        for (int k = 0; k < KINDS; k++)
            pyplume_create(&handles[k], kinds[k], &status);
        for (int k = 0; k < KINDS; k++)
            REQUIRE(pyplume_destroy(handles[k], &status) == 0);
        if (i % 10 == 0)
            run("plume", 0, 1);
    }
    REQUIRE(fegetround() == FE_UPWARD && fetestexcept(FE_ALL_EXCEPT) == flags);
    REQUIRE(!traps || fegetexcept() == traps);
    return NULL;
}

int main(int argc, char **argv)
{
    pyplume_status status = {0};
    pthread_t threads[THREADS];
    double alone[KINDS], results[THREADS][KINDS];

    rounds = atoi(argv[1]);
    traps = argc > 2 ? 0 : FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    run_all(alone);
    for (int t = 0; t < THREADS; t++)
        pthread_create(&threads[t], NULL, work, results[t]);
    for (int t = 0; t < THREADS; t++) {
        pthread_join(threads[t], NULL);
        for (int k = 0; k < KINDS; k++)
            REQUIRE(results[t][k] == alone[k]);
    }
    return 0;
}
