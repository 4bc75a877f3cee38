!> What a source's puffs carry from one block of steps to the next.
module pyplume_puff_state
   use, intrinsic :: iso_c_binding, only: c_loc
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_packed_state, only: packed_state
   use pyplume_puff, only: birth
   use pyplume_puff_trail, only: trail
   implicit none(type, external)
   private
   public :: keep_trails

contains

   subroutine keep_trails(trails, state)
      type(trail), intent(inout) :: trails(:)
      type(packed_state), intent(inout) :: state
      integer :: i

      do i = 1, size(trails)
         call keep_trail(trails(i), state)
      end do
   end subroutine keep_trails

   subroutine keep_trail(self, state)
      type(trail), target, intent(inout) :: self
      type(packed_state), intent(inout) :: state
      integer :: births, i

      call state%keep(self%balance)
      call state%keep(self%refused_rises)
      call state%keep_count(self%count)
      if (self%count > size(self%puffs)) then
         deallocate (self%puffs, self%mass)
         allocate (self%puffs(self%count), self%mass(size(self%balance, 2), 2, self%count))
      end if
      call state%keep_memory(c_loc(self%puffs), int(self%count, int64), storage_size(self%puffs))
      call state%keep(self%mass(:, :, :self%count))
      births = size(self%births)
      call state%keep_count(births)
      if (births /= size(self%births)) then
         deallocate (self%births)
         allocate (self%births(births))
      end if
      do i = 1, births
         call keep_birth(self%births(i), state)
      end do
   end subroutine keep_trail

   subroutine keep_birth(self, state)
      type(birth), target, intent(inout) :: self
      type(packed_state), intent(inout) :: state
      logical :: has_pieces
      integer :: pieces

      call state%keep(self%rise)
      call state%keep(self%rise_distance)
      call state%keep(self%start_height)
      call state%keep(self%gradual)
      call state%keep(self%spread_per_rise)
      call state%keep_memory(c_loc(self%wake), 1_int64, storage_size(self%wake))
      call state%keep(self%near_distance)
      call state%keep(self%area)
      call state%keep(self%extent)
      call state%keep(self%widening)
      has_pieces = allocated(self%pieces)
      call state%keep(has_pieces)
      if (.not. has_pieces) return
      pieces = 0
      if (allocated(self%pieces)) pieces = size(self%pieces)
      call state%keep_count(pieces)
      if (.not. allocated(self%pieces)) allocate (self%pieces(pieces))
      if (pieces == 0) return
      call state%keep_memory(c_loc(self%pieces), int(pieces, int64), storage_size(self%pieces))
   end subroutine keep_birth

end module pyplume_puff_state
