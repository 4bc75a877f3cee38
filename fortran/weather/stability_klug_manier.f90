!> The Klug/Manier classes of TA Luft 2002, coded 1 to 6 for I, II, III/1, III/2, IV and V.
module pyplume_stability_klug_manier
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: klug_manier_code, pasquill_of_klug_manier, klug_manier_length, klug_manier_of_length
   public :: roughness_column

   real(wp), parameter :: roughnesses(9) = [1, 2, 5, 10, 20, 50, 100, 150, 200]/100.0_wp  !< [m]
   !> The Obukhov length by roughness and code: TA Luft 2002, annex 3, table 17 [m].
   integer, parameter :: lengths(9, 6) = reshape([ &
                                                 7, 9, 13, 17, 24, 40, 65, 90, 118, &
                                                 25, 31, 44, 60, 83, 139, 223, 310, 406, &
                                                 spread(99999, 1, 9), &
                                                 -[25, 32, 45, 60, 81, 130, 196, 260, 326], &
                                                 -[10, 13, 19, 25, 34, 55, 83, 110, 137], &
                                                 -[4, 5, 7, 10, 14, 22, 34, 45, 56]], [9, 6])

contains

   !> Pasquill's F to A are the codes 1 to 6. An in-between class goes toward neutral.
   pure elemental integer function klug_manier_code(stability_class) result(code)
      real(wp), intent(in) :: stability_class  !< 1 to 6 for A to F

      code = 7 - merge(ceiling(stability_class), floor(stability_class), stability_class < 4)
   end function klug_manier_code

   pure elemental real(wp) function pasquill_of_klug_manier(code)
      integer, intent(in) :: code

      pasquill_of_klug_manier = 7 - code
   end function pasquill_of_klug_manier

   !> Which of TA Luft's nine roughness lengths is nearest.
   pure elemental integer function roughness_column(roughness)
      real(wp), intent(in) :: roughness  !< [m]

      roughness_column = minloc(abs(roughnesses - roughness), dim=1)
   end function roughness_column

   !> The Obukhov length of a class [m].
   pure elemental real(wp) function klug_manier_length(code, roughness)
      integer, intent(in) :: code
      real(wp), intent(in) :: roughness  !< [m]

      klug_manier_length = lengths(roughness_column(roughness), code)
   end function klug_manier_length

   !> The code whose 1/L is nearest.
   pure elemental integer function klug_manier_of_length(obukhov_length, roughness) result(code)
      real(wp), intent(in) :: obukhov_length, roughness  !< [m]

      code = minloc(abs(1.0_wp/lengths(roughness_column(roughness), :) - 1/obukhov_length), dim=1)
   end function klug_manier_of_length

end module pyplume_stability_klug_manier
