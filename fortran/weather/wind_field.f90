!> Weather on a grid that follows the terrain: what the wind-field model gives and engines take.
module pyplume_wind_field
   use pyplume_kinds, only: sp, wp
   implicit none(type, external)
   private
   public :: field_grid, field_hour

   !> Square cells. Arrays run west to east, then south to north, then upward.
   type :: field_grid
      integer :: nx = 0, ny = 0, nz = 0
      real(wp) :: corner(2) = 0  !< x and y of the south-west corner [m]
      real(wp) :: spacing = 0  !< [m]
      real(wp), allocatable :: faces(:)  !< Of the layers, 0:nz, above the local ground [m]
      real(wp), allocatable :: elevation(:, :)  !< [m]
      real(wp), allocatable :: roughness(:, :)  !< z0 [m]
      real(wp), allocatable :: leaf_area(:, :)  !< Index
      integer, allocatable :: land_use(:, :)  !< USGS level 1 codes: 10 is urban, 50 to 55 water
   end type field_grid

   !> One hour's means. What is not known is NaN.
   type :: field_hour
      real(sp), allocatable :: u(:, :, :), v(:, :, :)  !< Toward x and y, mid-cell [m s-1]
      real(sp), allocatable :: w(:, :, :)  !< Through each layer's top face, along the grid [m s-1]
      real(sp), allocatable :: temperature(:, :, :)  !< Mid-layer [K]
      real(sp), allocatable :: friction_velocity(:, :), convective_velocity(:, :)  !< [m s-1]
      real(sp), allocatable :: obukhov_length(:, :), mixing_height(:, :)  !< [m]
      real(sp), allocatable :: stability_class(:, :)  !< 1 to 6 for A to F
      real(sp), allocatable :: surface_temperature(:, :)  !< [K]
      real(sp), allocatable :: pressure(:, :)  !< At the ground [Pa]
      real(sp), allocatable :: relative_humidity(:, :)  !< [%]
      real(sp), allocatable :: solar_radiation(:, :)  !< Global, on the horizontal [W m-2]
      real(sp), allocatable :: precipitation(:, :)  !< [mm h-1]
      real(sp), allocatable :: frozen_precipitation(:, :)  !< 1 if it is, 0 if it is liquid
      integer :: hour_of_day = 0  !< At which it ends, 1 to 24 in local time; 0 if not known
   end type field_hour

end module pyplume_wind_field
