/* Runs a large case under ever wider limits of memory, and prints each status: little_memory KIND.
 * A run that the library ends, in place of returning, fails the program. */
#include <pyplume.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define SET(name, value) pyplume_set(model, name, 1, value, &status)

enum { RECEPTORS = 40000 };
static double x[RECEPTORS], y[RECEPTORS];

static int run(const char *kind)
{
    const double cells[] = {100, 100}, faces[] = {0, 20, 100, 500, 2000};
    pyplume_status status = {0};
    pyplume_handle model;

    pyplume_create(&model, kind, &status);
    if (strcmp(kind, "windfield") == 0) {
        pyplume_set_array(model, "field.cells", 1, 2, cells, &status);
        pyplume_set_array(model, "field.layer_faces", 1, 5, faces, &status);
        SET("field.spacing", 100);
        SET("site.latitude", 50);
        SET("site.longitude", 0);
        SET("weather.day", 100);
        SET("weather.hour", 12);
        SET("station.wind_speed", 4);
        SET("station.wind_direction", 270);
        SET("station.temperature", 290);
        SET("station.cloud_cover", 5);
    } else {
        pyplume_set_array(model, "receptor.x", 1, RECEPTORS, x, &status);
        pyplume_set_array(model, "receptor.y", 1, RECEPTORS, y, &status);
        SET("source.emission", 1);
        SET("particles.quality", -4);
        SET("weather.wind_speed", 4);
        SET("weather.wind_direction", 270);
        SET("weather.stability_class", 4);
    }
    pyplume_step(model, 3600, &status);
    return pyplume_destroy(model, &status);
}

int main(int argc, char **argv)
{
    long pages = 0;
    FILE *used = fopen("/proc/self/statm", "r");

    if (argc < 2 || !used || fscanf(used, "%ld", &pages) != 1)
        return 1;
    for (int i = 0; i < RECEPTORS; i++) {
        x[i] = 30 * (i % 200);
        y[i] = 30 * (i / 200 - 100);
    }
    for (long extra = 1 << 20; extra < 1L << 30; extra += extra / 8) {
        int ending;
        if (fork() == 0) {
            struct rlimit limit;
            limit.rlim_cur = limit.rlim_max = pages * sysconf(_SC_PAGESIZE) + extra;
            setrlimit(RLIMIT_AS, &limit);
            _exit(100 + run(argv[1]));
        }
        wait(&ending);
        if (!WIFEXITED(ending) || WEXITSTATUS(ending) < 100) {
            printf("it ended with %ld bytes to spare\n", extra);
            return 1;
        }
        printf("%d\n", WEXITSTATUS(ending) - 100);
        if (WEXITSTATUS(ending) == 100)
            break;
    }
    return 0;
}
