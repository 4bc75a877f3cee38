FC = gfortran
INCLUDES = $(shell pkg-config --cflags pyplume)
LIBS = $(shell pkg-config --libs pyplume)

all: first_plume legacy summer_day

first_plume: first_plume.f90
	$(FC) $(FFLAGS) $(INCLUDES) -o $@ first_plume.f90 $(LIBS)

legacy: legacy.f
	$(FC) $(FFLAGS) -o $@ legacy.f $(LIBS)

summer_day: summer_day.c
	$(CC) $(CFLAGS) $(INCLUDES) -o $@ summer_day.c $(LIBS)
