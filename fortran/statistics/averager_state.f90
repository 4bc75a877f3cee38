!> What an averager has gathered so far.
module pyplume_averager_state
   use pyplume_averager, only: averager
   use pyplume_packed_state, only: packed_state
   implicit none(type, external)
   private
   public :: keep_averager

contains

   subroutine keep_averager(self, state)
      type(averager), intent(inout) :: self
      type(packed_state), intent(inout) :: state

      call state%keep(self%closed)
      call state%keep(self%counted)
      call state%keep(self%hours)
      call state%keep(self%valid_hours)
      call state%keep(self%position)
      call state%keep(self%total)
      call state%keep(self%recent)
      call state%keep(self%recent_valid)
      if (self%sampled) then
         call state%keep(self%total_variance)
         call state%keep(self%recent_variance)
      end if
      call state%keep(self%has_best)
      if (self%has_best) then
         call state%keep(self%best)
         call state%keep(self%best_error)
      end if
      call state%keep(self%exceedances)
      call state%keep(self%highest%value)
      call state%keep(self%highest%when)
      call state%keep(self%highest%error)
      call state%keep(self%highest%lowest)
   end subroutine keep_averager

end module pyplume_averager_state
