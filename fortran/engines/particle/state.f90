!> What the ensembles of particles carry from one block of steps to the next.
module pyplume_particle_state
   use, intrinsic :: iso_c_binding, only: c_loc
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_packed_state, only: packed_state
   use pyplume_particle_ensemble, only: ensemble
   implicit none(type, external)
   private
   public :: keep_ensembles

contains

   subroutine keep_ensembles(members, state)
      type(ensemble), intent(inout) :: members(:)
      type(packed_state), intent(inout) :: state
      integer :: i

      do i = 1, size(members)
         call keep_ensemble(members(i), state)
      end do
   end subroutine keep_ensembles

   subroutine keep_ensemble(self, state)
      type(ensemble), target, intent(inout) :: self
      type(packed_state), intent(inout) :: state

      call state%keep(self%born)
      call state%keep(self%books%counter)
      call state%keep(self%balance)
      call state%keep_count(self%count)
      if (self%count == 0) return
      if (self%count > size(self%resting)) then
         deallocate (self%resting, self%resting_mass)
         allocate (self%resting(self%count), self%resting_mass(size(self%balance, 2), self%count))
      end if
      call state%keep_memory(c_loc(self%resting), int(self%count, int64), &
                             storage_size(self%resting))
      call state%keep(self%resting_mass(:, :self%count))
   end subroutine keep_ensemble

end module pyplume_particle_state
