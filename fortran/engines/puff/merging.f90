!> Which puffs may become one, and what they become.
module pyplume_puff_merging
   use pyplume_kinds, only: wp
   use pyplume_puff, only: puff
   implicit none(type, external)
   private
   public :: alike, absorb

contains

   pure logical function alike(a, b, sigmas)
      type(puff), intent(in) :: a, b
      real(wp), intent(in) :: sigmas  !< How near they must be
      real(wp) :: tolerance  ! On variances: a tenth in the sigmas at the usual half sigma

      alike = (a%x - b%x)**2 + (a%y - b%y)**2 < sigmas**2*(a%variance(1) + a%rise_variance)
      if (.not. alike) return
      tolerance = 0.4_wp*sigmas
      alike = all(abs(a%variance - b%variance) <= tolerance*a%variance) &
              .and. abs(a%width - b%width) <= tolerance*a%sigma_y()/2 &
              .and. in_same_layer(a, b, tolerance)
      if (a%mixed .or. .not. alike) return
      alike = abs(a%height - b%height) <= tolerance*a%sigma_z()/4 &
              .and. abs(a%rise_variance - b%rise_variance) <= tolerance*a%sigma_z()**2 &
              .and. ((a%birth == 0) .eqv. (b%birth == 0)) &
              .and. (a%crossed .eqv. b%crossed) .and. abs(a%held - b%held) <= tolerance*a%lid
   end function alike

   pure logical function in_same_layer(a, b, tolerance) result(same)
      type(puff), intent(in) :: a, b
      real(wp), intent(in) :: tolerance

      same = (a%aloft .eqv. b%aloft) .and. (a%mixed .eqv. b%mixed) &
             .and. (a%may_split .eqv. b%may_split) &
             .and. abs(a%lid - b%lid) <= tolerance*a%lid/4 &
             .and. abs(a%floor - b%floor) <= tolerance*a%floor/4
      ! Slabs of one puff must stay apart.
      if (.not. a%may_split) same = same .and. abs(a%top - b%top) <= tolerance*a%top/4
   end function in_same_layer

   pure subroutine absorb(a, b, share)
      type(puff), intent(inout) :: a
      type(puff), intent(in) :: b
      real(wp), intent(in) :: share  !< Of their mass, that b has

      a%x = a%x + share*(b%x - a%x)
      a%y = a%y + share*(b%y - a%y)
      a%travel = a%travel + share*(b%travel - a%travel)
      a%age = a%age + share*(b%age - a%age)
      a%height = a%height + share*(b%height - a%height)
      a%variance = a%variance + share*(b%variance - a%variance)
      a%rise_variance = a%rise_variance + share*(b%rise_variance - a%rise_variance)
      a%top = max(a%top, b%top)
      a%generation = max(a%generation, b%generation)
      a%growing%table = 0
   end subroutine absorb

end module pyplume_puff_merging
