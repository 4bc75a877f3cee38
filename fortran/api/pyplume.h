/* pyplume: atmospheric dispersion for C and C++. docs/embedding.md lists the names that can be set
 * and read.
 *
 * Units: SI with masses in grams, so m, s, K, Pa, g/s and g/m3. Angles are in degrees, humidity in
 * percent and cloud in tenths. x is east and y north; a wind's direction is where it comes from.
 * Stability classes A to F are 1 to 6. In a grid x runs fastest, then y, then the layer.
 *
 * Ownership: the caller owns every array and string, and the library keeps no pointer to any. A
 * handle is the caller's from pyplume_create until pyplume_destroy. Different handles may be used
 * on different threads at once.
 *
 * Failure: every function returns a code, and writes it with a message to `status`, which may be
 * NULL. Given a status that already holds a failure, all but pyplume_destroy do nothing and return
 * it again, so start from {0} and one check may follow many calls. A call that fails leaves its
 * results as they were. The library never prints, exits or opens a file. */
#ifndef PYPLUME_H
#define PYPLUME_H

#ifdef __cplusplus
extern "C" {
#endif

enum {
    PYPLUME_SUCCESS = 0,
    PYPLUME_BAD_ARGUMENT = 1,
    PYPLUME_BAD_HANDLE = 2, /* unknown, destroyed, or in use on another thread */
    PYPLUME_OUT_OF_MEMORY = 3
};

typedef struct pyplume_status {
    int code;
    char message[256]; /* ends in NUL */
} pyplume_status;

/* Opaque: never dereference it. */
typedef struct pyplume_opaque *pyplume_handle;

/* kind: "plume", "puff", "particle", "windfield" or "average". The handle is NULL if it fails. */
int pyplume_create(pyplume_handle *handle, const char *kind, pyplume_status *status);

/* Frees all that the handle holds. NULL is let pass. */
int pyplume_destroy(pyplume_handle handle, pyplume_status *status);

/* A name is a scenario's "table.key". `number` counts sources, species, stations, groups and ranks
 * from 1, and is ignored elsewhere. A switch is 0 or 1. */
int pyplume_set_word(pyplume_handle handle, const char *name, int number, const char *word,
                     pyplume_status *status);
int pyplume_set(pyplume_handle handle, const char *name, int number, double value,
                pyplume_status *status);
int pyplume_set_array(pyplume_handle handle, const char *name, int number, int n,
                      const double *values, pyplume_status *status);

/* Advances by one step with what is set. The first step fixes all that cannot change with time. */
int pyplume_step(pyplume_handle handle, double seconds, pyplume_status *status);

/* Takes the last step of a wind field into an engine, or of an engine into an average. */
int pyplume_feed(pyplume_handle handle, pyplume_handle from, pyplume_status *status);

/* Copies a result, which must have n values. "concentration" [g/m3] has all receptors of the first
 * species, then of the second; group 1 holds all sources. */
int pyplume_get(pyplume_handle handle, const char *name, int number, int n, double *values,
                pyplume_status *status);

/* method: "gb3840", "turner" or "pasquill". The wind is at 10 m. The day of the year counts from 1,
 * and the hour, 0 to 24 UTC, is the end of the hour observed. */
int pyplume_stability(const char *method, double wind_speed, double cloud_cover, double day,
                      double hour, double latitude, double longitude, double *stability_class,
                      pyplume_status *status);

/* u* [m/s], L [m], w* [m/s] and the mixing height [m] of a class. */
int pyplume_surface_scales(double wind_speed, double wind_height, double roughness,
                           double stability_class, double latitude, double *friction_velocity,
                           double *obukhov_length, double *convective_velocity,
                           double *mixing_height, pyplume_status *status);

/* A plume's spreads [m] at n distances [m]. scheme: a choice of physics.sigma. */
int pyplume_sigmas(const char *scheme, double stability_class, double roughness, int n,
                   const double *distance, double *sigma_y, double *sigma_z,
                   pyplume_status *status);

/* The rise above a stack [m] at n distances [m], and at its end. scheme: a choice of physics.rise,
 * or "similarity". The wind is at 10 m, and `temperature` is the air's. */
int pyplume_stack_rise(const char *scheme, double height, double diameter, double exit_velocity,
                       double exit_temperature, double wind_speed, double temperature,
                       double stability_class, int n, const double *distance, double *rise,
                       double *final_rise, pyplume_status *status);

/* A cooling tower's plume by Schatzmann and Policastro.
 *   corrections  choices of physics.tower_corrections between blanks; "" gives VDISP's model
 *   tower        height, diameter, exit velocity, exit temperature, humidity, liquid water [kg/kg]
 *   air          wind at 10 m, its exponent, temperature, dT/dz [K/m], humidity, greatest rise
 *   results      Froude number, final rise and distance, distance of half the rise, and the
 *                distance and rise at which the visible plume ends
 *   reason       why the rise ends: 1 the Froude number is too low, so there is none; 2 it is
 *                level; 3 the limit of the path, 4 of the height; 5 the tracer increases
 *   path         10 values for each of n points: length along the axis, distance, rise, angle,
 *                width, excess velocity, temperature, water and tracer, and visible radius
 * Arrays of n values may be NULL if n is 0. */
int pyplume_cooling_tower(const char *corrections, const double tower[6], const double air[6],
                          double results[6], int *reason, int n, double *path,
                          pyplume_status *status);

#ifdef __cplusplus
}
#endif
#endif
