!> The mean of what the ensembles left in the cells, and its sampling variance.
module pyplume_particle_tally_isa
   use pyplume_kinds, only: sp, wp
   implicit none(type, external)
   private
   public :: take_member, to_mean

contains

   !> Add an ensemble's values to the sums, and clear them for the next block.
   pure subroutine take_member(n, values, total, squares)
      integer, intent(in) :: n
      real(sp), intent(inout) :: values(n)
      real(wp), intent(inout) :: total(n), squares(n)
      integer :: i

      do i = 1, n
         total(i) = total(i) + values(i)
         squares(i) = squares(i) + real(values(i), wp)**2
         values(i) = 0
      end do
   end subroutine take_member

   !> Turn the members' sum and sum of squares into their scaled mean and its variance.
   pure subroutine to_mean(n, members, scale, total, squares)
      integer, intent(in) :: n, members
      real(wp), intent(in) :: scale(n)
      real(wp), intent(inout) :: total(n), squares(n)

      squares = scale**2*max(members*squares - total**2, 0.0_wp) &
                *(1.0_wp/(members**2*(members - 1)))
      total = scale*total*(1.0_wp/members)
   end subroutine to_mean

end module pyplume_particle_tally_isa
