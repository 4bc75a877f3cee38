!> Finds the state behind a handle: that of a started model, a wind model or an averager.
module pyplume_state_handle
   use pyplume_averager, only: averager
   use pyplume_averager_state, only: keep_averager
   use pyplume_handles, only: look_up
   use pyplume_model, only: model_type
   use pyplume_packed_state, only: packed_state
   use pyplume_status, only: bad_handle
   use pyplume_wind_model, only: wind_model
   implicit none(type, external)
   private
   public :: keep_object

contains

   subroutine keep_object(handle, state)
      integer, intent(in) :: handle
      type(packed_state), intent(inout) :: state
      class(*), pointer :: object

      call look_up(handle, object, state%status)
      if (state%status%failed()) return
      select type (object)
      type is (model_type)
         call state%status%require(allocated(object%engine), "the model has not started")
         if (state%status%failed()) return
         call state%keep(object%engine%refused_steps)
         call object%engine%keep_state(state)
      type is (wind_model)
         call object%keep_state(state)
      type is (averager)
         call keep_averager(object, state)
      class default
         call state%status%fail(bad_handle, "the handle's object has no state to pack")
      end select
   end subroutine keep_object

end module pyplume_state_handle
