/* A summer day from wind and cloud alone: the mean and the highest hour at three receptors. */
#include <pyplume.h>
#include <stdio.h>

int main(void)
{
    const double x[3] = {500, 1000, 2000};
    double mean[3], highest[3];
    pyplume_status status = {0};
    pyplume_handle model, average;

    pyplume_create(&model, "plume", &status);
    pyplume_create(&average, "average", &status);
    pyplume_set(model, "site.latitude", 1, 52, &status);
    pyplume_set(model, "site.longitude", 1, 5, &status);
    pyplume_set(model, "source.height", 1, 50, &status);
    pyplume_set(model, "source.diameter", 1, 2, &status);
    pyplume_set(model, "source.exit_velocity", 1, 10, &status);
    pyplume_set(model, "source.exit_temperature", 1, 400, &status);
    pyplume_set(model, "source.emission", 1, 100, &status);
    pyplume_set_array(model, "receptor.x", 1, 3, x, &status);
    pyplume_set(model, "receptor.y", 1, 0, &status);
    pyplume_set(model, "weather.wind_speed", 1, 4, &status);
    pyplume_set(model, "weather.wind_direction", 1, 270, &status);
    pyplume_set(model, "weather.temperature", 1, 293, &status);
    pyplume_set(model, "weather.cloud_cover", 1, 3, &status);
    pyplume_set(model, "weather.day", 1, 182, &status);
    for (int hour = 1; hour <= 24; hour++) {
        pyplume_set(model, "weather.hour", 1, hour, &status);
        pyplume_step(model, 3600, &status);
        pyplume_feed(average, model, &status);
        pyplume_step(average, 3600, &status);
    }
    pyplume_get(average, "period_mean", 1, 3, mean, &status);
    pyplume_get(average, "highest", 1, 3, highest, &status);
    pyplume_destroy(average, &status);
    if (pyplume_destroy(model, &status)) {
        fprintf(stderr, "%s\n", status.message);
        return 1;
    }
    for (int i = 0; i < 3; i++)
        printf("%.7e %.7e\n", 1e6 * mean[i], 1e6 * highest[i]); /* ug/m3 */
    return 0;
}
