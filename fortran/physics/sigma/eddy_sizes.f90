!> The sizes of the eddies that spread material in a boundary layer, for plumes, puffs and
!> particles. A size is a sigma times its Lagrangian time scale. By Taylor's law a spread
!> s = sigma t is then slowed to about s / sqrt(1 + s / (2 size)).
module pyplume_eddy_sizes
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: grass, ground_damping, mixed_layer_eddy, eddy_per_height, buoyancy_eddy

   real(wp), parameter :: grass = 0.46_wp  !< The height of the releases that fixed sigma_y [m]
   !> Across the wind, the ground slows a spread on the scale z z_i over this (Cimorelli et al.
   !> 2005) [m]
   real(wp), parameter :: ground_damping = 78*grass
   !> Of z_i: a time scale of 0.7 z_i / w*, and sigma = 0.6 w* (Weil 1988)
   real(wp), parameter :: mixed_layer_eddy = 0.42_wp
   !> Upward in stratified air, of the height and of sigma_w / N (Venkatram et al. 1984)
   real(wp), parameter :: eddy_per_height = 0.36_wp, buoyancy_eddy = 0.27_wp

end module pyplume_eddy_sizes
