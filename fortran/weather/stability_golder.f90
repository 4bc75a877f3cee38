!> Between the stability class and the Obukhov length, by a power-law fit to Golder (1972).
module pyplume_stability_golder
   use pyplume_kinds, only: wp
   use pyplume_surface_layer, only: neutral_length
   use pyplume_weather_hour, only: by_class, class_count
   implicit none(type, external)
   private
   public :: golder_class, golder_length

   ! 1/L = factor z0**power, in metres
   real(wp), parameter :: factor(class_count) = [-0.0875_wp, -0.03849_wp, -0.00807_wp, &
                                                 0.0_wp, 0.00807_wp, 0.03849_wp]
   real(wp), parameter :: power(class_count) = [-0.1029_wp, -0.1714_wp, -0.3049_wp, &
                                                0.0_wp, -0.3049_wp, -0.1714_wp]

contains

   !> The typical Obukhov length of a class [m].
   pure elemental real(wp) function golder_length(stability_class, roughness)
      real(wp), intent(in) :: stability_class  !< 1 to 6
      real(wp), intent(in) :: roughness  !< [m]
      real(wp) :: inverse

      inverse = by_class(factor*exp(power*log(roughness)), stability_class)
      golder_length = neutral_length
      if (inverse /= 0) golder_length = 1/inverse
   end function golder_length

   !> The class whose 1/L is nearest.
   pure elemental real(wp) function golder_class(obukhov_length, roughness)
      real(wp), intent(in) :: obukhov_length, roughness  !< [m]

      golder_class = minloc(abs(factor*exp(power*log(roughness)) - 1/obukhov_length), dim=1)
   end function golder_class

end module pyplume_stability_golder
